"""What the ROM prints, as lines of text.

The hooks sit below the ROM's handling of keywords and colour controls, so only characters and moves arrive.
"""

import sys
from typing import TextIO

import zxplug
from zxplug_charset import readable
from zxplug_routines import Call, Routines, rom48
from zxplug_spectrum import require_spectrum, sysvars

DIRECT_COMMAND = 0xFFFE  # in PPC, instead of a line number
_COLUMNS = 32
_SCREEN_STREAM, _PRINTER_STREAM = 2, 3
_PRINTER_STREAM_DATA = sysvars.STRMS + 2 * (_PRINTER_STREAM + 3)  # the table starts at stream -3


class Lines:
    """A text stream. After `leave_row`, a new line starts only if more text comes, as on the screen."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.in_line = False
        self._break_owed = False

    def write(self, text: str) -> None:
        if text:
            if self._break_owed:
                self.enter()
            self.stream.write(text)
            self.in_line = True

    def enter(self) -> None:
        self.stream.write("\n")
        self.in_line = self._break_owed = False

    def leave_row(self) -> None:
        self._break_owed = self.in_line

    def finish(self) -> None:
        if self.in_line:
            self.enter()
        self.stream.flush()


class Output:
    """The upper screen and the printer go to standard output, and the lower screen to standard error."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self.upper = Lines(sys.stdout)
        self.lower = Lines(sys.stderr)
        self._memory = machine.memory
        self._routines = machine.device(Routines)
        self._muted = False
        self._padding = 0  # spaces that the ROM has yet to print, and that are written already
        for name, handler in {
            "PO-ABLE": self._character,
            "PO-ENTER": self._enter,
            "PO-FILL": self._tab,
            "PO-AT-SET": self._at,
            "CL-ALL": lambda call: self.upper.leave_row(),
            "PO-SCR-2": self._scroll_without_asking,
            "ED-COPY": self._mute_echo,
            "LD-LOOK-H": self._mute_statement,
            "SA-CONTRL": self._mute_statement,
        }.items():
            self._routines.hook(rom48()[name], handler, verify=False)
        if require_spectrum(machine, "a script").editor.full_screen:
            self._routines.hook(rom48()["CHAN-OPEN"], self._avoid_serial_port, verify=False)

    def flush(self) -> None:
        self.upper.stream.flush()
        self.lower.stream.flush()

    def _avoid_serial_port(self, call: Call) -> None:
        """Send LPRINT to the screen. 128 BASIC would send it to the serial port, and wait for a printer."""
        memory = self._memory
        if call.cpu.a == _PRINTER_STREAM and memory[sysvars.FLAGS] & sysvars.FLAGS_128_BASIC:
            channel = memory.word(sysvars.CHANS) + memory.word(_PRINTER_STREAM_DATA) - 1 & 0xFFFF
            output_routine, input_routine = memory.word(channel), memory.word(channel + 2 & 0xFFFF)
            # Leave the stream alone if the program has put its own routines in the channel.
            if max(output_routine, input_routine) < sysvars.KSTATE:
                call.cpu.a = _SCREEN_STREAM

    def _destination(self) -> Lines | None:
        """Where the ROM is printing now. None for text that is not the program's output."""
        memory = self._memory
        flags = memory[sysvars.FLAGS]
        if self._muted or not flags & sysvars.FLAGS_RUNNING or memory.word(sysvars.PPC) == DIRECT_COMMAND:
            return None
        if flags & sysvars.FLAGS_PRINTER or not memory[sysvars.TV_FLAG] & sysvars.TV_FLAG_LOWER_SCREEN:
            return self.upper
        self.upper.stream.flush()  # the two may share a terminal
        return self.lower

    def _column(self, lines: Lines) -> int:
        printing = self._memory[sysvars.FLAGS] & sysvars.FLAGS_PRINTER
        variable = sysvars.P_POSN if printing else sysvars.S_POSN if lines is self.upper else sysvars.S_POSNL
        return _COLUMNS + 1 - self._memory[variable]

    def _character(self, call: Call) -> None:
        if self._padding:
            self._padding -= 1
        elif lines := self._destination():
            lines.write(readable(call.cpu.a))  # a keyword comes back here letter by letter

    def _enter(self, call: Call) -> None:
        if lines := self._destination():
            lines.enter()

    def _tab(self, call: Call) -> None:
        """TAB and the comma print spaces up to column A, on the next row if need be."""
        if lines := self._destination():
            column = self._column(lines)
            spaces = self._padding = (call.cpu.a - column) % _COLUMNS
            if column + spaces >= _COLUMNS:
                lines.leave_row()
                spaces += column - _COLUMNS
            lines.write(" " * spaces)

    def _at(self, call: Call) -> None:
        """B and C hold the new place, counted as in S-POSN. A stream can only go right, or to a new line."""
        if lines := self._destination():
            column, wanted = self._column(lines), _COLUMNS + 1 - call.cpu.c
            same_row = (
                self._memory[sysvars.FLAGS] & sysvars.FLAGS_PRINTER
                or call.cpu.b == self._memory[sysvars.S_POSN + 1]
            )
            if not same_row or wanted < column:
                lines.leave_row()
                column = 0
            lines.write(" " * (wanted - column))

    def _scroll_without_asking(self, call: Call) -> None:
        self._memory[sysvars.SCR_CT] = 0xFF

    def _mute_echo(self, call: Call) -> None:
        self._muted = True
        call.on_return(self._unmute)

    def _mute_statement(self, call: Call) -> None:
        """Write nothing until this statement ends: the tape's messages are not the program's output."""

        def statement_ends(call: Call) -> None:
            handle.remove()
            self._unmute(call)

        if not self._muted:
            self._muted = True
            handle = self._routines.hook(rom48()["STMT-RET"], statement_ends, verify=False)

    def _unmute(self, call: Call) -> None:
        self._muted = False
