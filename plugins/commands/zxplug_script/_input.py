"""INPUT from standard input."""

from collections.abc import Callable

import zxplug
from zxplug_basic import Basic
from zxplug_routines import Call, Report, ReportError, Routines, rom48
from zxplug_script._keys import Keys
from zxplug_script._output import Output, address
from zxplug_script._stdin import StandardInput
from zxplug_script._text import encode

_INPUT_MODE, _NUMERIC, _WHOLE_LINE = 0x20, 0x40, 0x80  # in FLAGX
_LONGEST_LINE = 0xFFFF
_END_OF_FILE = Report.from_err_nr(0x07)
_NONSENSE = Report.from_err_nr(0x0B)


class Input:
    def __init__(
        self, machine: zxplug.Machine, stdin: StandardInput, output: Output, end: Callable[[Report], None]
    ) -> None:
        self._memory = machine.memory
        self._routines = machine.device(Routines)
        self._basic = Basic(machine)
        self._stdin = stdin
        self._output = output
        self._end = end
        self._answered = False
        self._keys = Keys(machine, stdin, output, ran_out=lambda: end(_END_OF_FILE))
        self._routines.hook(rom48()["IN-PROMPT"], self._new_question)
        self._routines.hook(rom48()["EDITOR"], self._answer, verify=False)

    def _new_question(self, call: Call) -> None:
        self._answered = False
        self._keys.let_go()

    def _answer(self, call: Call) -> None:
        """Stand in for the editor: put a line into the workspace, at the cursor."""
        memory = self._memory
        flagx = memory[address("FLAGX")]
        if not flagx & _INPUT_MODE:
            return
        if self._answered:  # the ROM has refused the last answer
            if not self._stdin.is_terminal:
                self._end(_NONSENSE)
                return
            self._output.lower.write("? ")
            self._erase_answer()
        line = self._read_line()
        if line is None:
            self._end(_END_OF_FILE)
            return
        if flagx & _WHOLE_LINE:
            answer = encode(line)
        elif flagx & _NUMERIC:
            answer = self._basic.tokenise_typed(encode(line[:_LONGEST_LINE]), answer=True)
        else:
            answer = encode(line.replace('"', '""'))  # the cursor is between quotes
        cursor = memory.word(address("K-CUR"))
        try:
            self._routines.call(rom48()["MAKE-ROOM"], hl=cursor, bc=min(len(answer), _LONGEST_LINE))
        except ReportError as problem:
            self._end(problem.report)
            return
        memory[cursor:] = answer
        self._answered = True
        call.replace()

    def _read_line(self) -> str | None:
        self._output.flush()
        line = self._stdin.line()
        if self._stdin.is_terminal and line is not None:
            self._output.lower.in_line = False  # the terminal has echoed the ENTER
        self._output.lower.finish()
        return line

    def _erase_answer(self) -> None:
        start, end = self._memory.word(address("WORKSP")), self._memory.word(address("STKBOT"))
        self._routines.call(rom48()["RECLAIM-1"], de=start, hl=end - 1)  # all but the ENTER
        self._memory.set_word(address("K-CUR"), start)
