"""INPUT from standard input."""

from collections.abc import Callable

import zxplug
from zxplug_basic import Basic
from zxplug_charset import encode
from zxplug_routines import Call, Report, ReportError, Routines, rom48
from zxplug_script._keys import Keys
from zxplug_script._output import Output
from zxplug_script._stdin import StandardInput
from zxplug_spectrum import sysvars

_KEY_INPUT = 0x10A8  # the input routine of the keyboard's channel
_LONGEST_LINE = 0xFFFF
_END_OF_FILE = Report.from_err_nr(0x07)
_NONSENSE = Report.from_err_nr(0x0B)


def basic_of(machine: zxplug.Machine) -> Basic:
    """The machine's `basic` device, or a new one, so that a tape or snapshot runs without that plugin."""
    return machine.device(Basic) if "basic" in machine.devices else Basic(machine)


class Input:
    def __init__(
        self, machine: zxplug.Machine, stdin: StandardInput, output: Output, end: Callable[[Report], None]
    ) -> None:
        self._memory = machine.memory
        self._routines = machine.device(Routines)
        self._basic = basic_of(machine)
        self._stdin = stdin
        self._output = output
        self._end = end
        self._answered = False
        self._keys = Keys(machine, stdin, output, ran_out=lambda: end(_END_OF_FILE))
        self._routines.hook(rom48()["IN-PROMPT"], self._new_question, verify=False)
        self._routines.hook(rom48()["EDITOR"], self._answer, verify=False)

    def _new_question(self, call: Call) -> None:
        self._answered = False
        self._keys.let_go()

    def _answer(self, call: Call) -> None:
        """Stand in for the editor: put a line into the workspace, at the cursor."""
        memory = self._memory
        flagx = memory[sysvars.FLAGX]
        channel_input = memory.word(memory.word(sysvars.CURCHL) + 2 & 0xFFFF)
        if not flagx & sysvars.FLAGX_INPUT or channel_input != _KEY_INPUT:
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
        if flagx & sysvars.FLAGX_LINE:
            answer = encode(line)
        elif flagx & sysvars.FLAGX_NUMERIC:
            answer = self._basic.tokenise_typed(encode(line[:_LONGEST_LINE]), answer=True)
        else:
            answer = encode(line.replace('"', '""'))  # the cursor is between quotes
        cursor = memory.word(sysvars.K_CUR)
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
        return line and line.replace("\t", " ")

    def _erase_answer(self) -> None:
        start, end = self._memory.word(sysvars.WORKSP), self._memory.word(sysvars.STKBOT)
        self._routines.call(rom48()["RECLAIM-1"], de=start, hl=end - 1)  # all but the ENTER
        self._memory.set_word(sysvars.K_CUR, start)
