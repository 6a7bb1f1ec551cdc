"""INPUT from standard input, and an end to the other waits for a key."""

import codecs
import sys
from collections import deque
from collections.abc import Callable

import zxplug
from zxplug_routines import Call, Report, ReportError, Routines, rom48
from zxplug_script._output import Output, address
from zxplug_script._text import encode, encode_expression

_INPUT_MODE, _NUMERIC, _WHOLE_LINE = 0x20, 0x40, 0x80  # in FLAGX
_ENTER = 0x0D
_CARRY = 0x01
_LONGEST_LINE = 0xFFFF
_END_OF_FILE = Report.from_err_nr(0x07)
_NONSENSE = Report.from_err_nr(0x0B)


class Input:
    def __init__(self, machine: zxplug.Machine, output: Output, end: Callable[[Report], None]) -> None:
        self._memory = machine.memory
        self._routines = machine.device(Routines)
        self._output = output
        self._end = end
        self._answered = False
        self._unread: deque[str] = deque()
        for name, handler in {
            "IN-PROMPT": self._new_question,
            "EDITOR": self._answer,
            "WAIT-KEY": self._press_any_key,
            "PAUSE-1": self._skip_endless_pause,
        }.items():
            self._routines.hook(rom48()[name], handler)

    def _new_question(self, call: Call) -> None:
        self._answered = False

    def _answer(self, call: Call) -> None:
        """Stand in for the editor: put a line into the workspace, at the cursor."""
        memory = self._memory
        flagx = memory[address("FLAGX")]
        if not flagx & _INPUT_MODE:
            return
        interactive = sys.stdin is not None and sys.stdin.isatty()
        if self._answered:  # the ROM has refused the last answer
            if not interactive:
                self._end(_NONSENSE)
                return
            self._output.lower.write("? ")
            self._erase_answer()
        line = self._read_line(interactive)
        if line is None:
            self._end(_END_OF_FILE)
            return
        if flagx & _WHOLE_LINE:
            answer = encode(line)
        elif flagx & _NUMERIC:
            tokens = rom48()["TOKENS"]
            answer = encode_expression(line, memory[tokens.address : tokens.end])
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

    def _read_line(self, interactive: bool) -> str | None:
        output = self._output
        output.upper.stream.flush()
        output.lower.stream.flush()
        if not self._unread and sys.stdin is not None:
            data = sys.stdin.buffer.readline(4 * _LONGEST_LINE)
            if interactive and data.endswith(b"\n"):
                output.lower.in_line = False  # the terminal has echoed the ENTER
            elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                data += sys.stdin.buffer.read()  # its lines do not end at a byte
            if data:
                self._unread += zxplug.decode_text(data).removesuffix("\n").split("\n")
        output.lower.finish()
        return self._unread.popleft() if self._unread else None

    def _erase_answer(self) -> None:
        start, end = self._memory.word(address("WORKSP")), self._memory.word(address("STKBOT"))
        self._routines.call(rom48()["RECLAIM-1"], de=start, hl=end - 1)  # all but the ENTER
        self._memory.set_word(address("K-CUR"), start)

    def _press_any_key(self, call: Call) -> None:
        if rom48().routine_at(call.return_address) != rom48()["EDITOR"]:
            call.cpu.a = _ENTER
            call.cpu.f |= _CARRY
            call.replace()

    def _skip_endless_pause(self, call: Call) -> None:
        if call.cpu.bc == 0:
            call.cpu.pc = address("PAUSE-END")
