"""Between CP/M's console and the host's text: seven-bit characters, and CR LF for a newline."""

from typing import TextIO

import zxplug

CR = 0x0D
_LF = 0x0A
END_OF_FILE = 0x1A


class Console:
    def __init__(self) -> None:
        self._line_begun = False
        self._return_due = False
        self._input_ended = False

    def translate(self, data: bytes) -> str:
        text = ""
        for code in data:
            code &= 0x7F
            if code == CR:  # held back, since it means nothing next to a line feed
                self._return_due = self._line_begun
            elif code:  # NUL is padding for slow terminals
                text += "\r" * (self._return_due and code != _LF) + chr(code)
                self._return_due = False
                self._line_begun = code != _LF
        return text

    def read(self, source: TextIO) -> int:
        """The next character. At the end of the input that is one Ctrl-Z; asking for more is an error."""
        try:
            while (character := source.read(1)) in ("\r", "\ufeff"):
                pass
        except UnicodeDecodeError:
            raise zxplug.Error("the console input is not text") from None
        if character:
            return CR if character == "\n" else character.encode("ascii", "replace")[0]
        if self._input_ended:
            raise zxplug.Error("the program wants more console input, and there is none")
        self._input_ended = True
        return END_OF_FILE
