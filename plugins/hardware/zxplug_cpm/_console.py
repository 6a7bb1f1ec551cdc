"""Converting between CP/M's console and the host's text: seven-bit characters, and CR LF for a newline."""

import re
import select
from typing import TextIO

import zxplug

BACKSPACE, TAB, LF, CR = 0x08, 0x09, 0x0A, 0x0D
END_OF_FILE = 0x1A
_RUBOUT = 0x7F
_TAB_WIDTH = 8
_NO_WIDTH = bytes([*range(ord(" ")), _RUBOUT])
_SEVEN_BITS = bytes(range(0x80)) * 2
# Matches one code that moves the cursor, or a run of other codes. Runs are handled whole because one call can
# print most of memory.
_PIECES = re.compile(rb"[\x08\t\n\r]|[^\x08\t\n\r]+")


class Screen:
    def __init__(self) -> None:
        self.column = 0  # as the BDOS counts it, which direct output does not affect
        self._line_begun = False
        self._return_due = False
        self._line_fed = False

    def expand_tabs(self, data: bytes) -> bytes:
        expanded = bytearray()
        for piece in _PIECES.findall(data):
            code = piece[0]
            if code == TAB:
                piece = b" " * (_TAB_WIDTH - self.column % _TAB_WIDTH)
            expanded += piece
            if code in (CR, LF):
                self.column = 0
            elif code == BACKSPACE:
                self.column = max(self.column - 1, 0)
            else:
                self.column += len(piece.translate(None, _NO_WIDTH))
        return bytes(expanded)

    def terminal_echoed_enter(self) -> None:
        """Note that the terminal has started a new line, so the program's next line feed is not printed."""
        self._line_fed = True
        self._line_begun = self._return_due = False

    def translate(self, data: bytes) -> str:
        text = ""
        for piece in _PIECES.findall(data.translate(_SEVEN_BITS, b"\0\x80")):  # NUL pads for slow terminals
            code = piece[0]
            if code == CR:  # held back, since it means nothing next to a line feed
                self._return_due = self._line_begun
            else:
                if code != LF or not self._line_fed:
                    text += "\r" * (self._return_due and code != LF) + piece.decode()
                self._return_due = self._line_fed = False
                self._line_begun = code != LF
        return text


class Keys:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._next: int | None = None
        self._ended = False
        self._given = bytearray()  # all input so far, so that the debugger can replay it
        self.position = 0  # an index into `_given`

    def has_one(self, source: TextIO, wait: bool) -> bool:
        """Whether a character can be read. With `wait`, block until one comes or the input ends."""
        if self.position < len(self._given):
            return True
        if self._next is None and not self._ended and (wait or _is_ready(source)):
            try:
                with self._machine.interruptible():
                    while (character := source.read(1)) in ("\r", "\ufeff"):
                        pass
            except KeyboardInterrupt:
                self._machine.bus.redirected = True  # so that the next run repeats the call
                raise
            except UnicodeDecodeError:
                raise zxplug.Error("the console input is not text") from None
            if character:
                self._next = CR if character == "\n" else character.encode("ascii", "replace")[0]
        return self._next is not None

    def read(self, source: TextIO) -> int:
        """The next character. At the end of the input that is one Ctrl-Z; asking for more is an error."""
        if self.position == len(self._given):
            self._given.append(self._take(source))
        self.position += 1
        return self._given[self.position - 1]

    def _take(self, source: TextIO) -> int:
        self.has_one(source, wait=True)
        code, self._next = self._next, None
        if code is not None:
            return code
        if self._ended:
            raise zxplug.Error("the program wants more console input, and there is none")
        self._ended = True
        return END_OF_FILE


def _is_ready(source: TextIO) -> bool:
    try:
        return bool(select.select([source], [], [], 0)[0])
    except (OSError, ValueError, TypeError):  # it is not a real file, or this is Windows
        return not source.isatty()
