"""Standard input, as lines for INPUT and as single keys for INKEY$."""

import codecs
import contextlib
import io
import os
import select
import sys
from collections import deque
from typing import Any

import zxplug

_MOST_BYTES = 1 << 18  # of a line: enough to fill any Spectrum


class StandardInput:
    def __init__(self, machine: zxplug.Machine, gives_keys: bool) -> None:
        self.gives_keys = gives_keys
        self._interruptible = machine.interruptible
        self._file: Any = io.BytesIO() if sys.stdin is None else sys.stdin.buffer
        self.is_terminal = sys.stdin is not None and sys.stdin.isatty()
        self._undecoded = b""
        self._text: deque[str] = deque()
        self._ended = False
        self._within_line = False  # a key has been taken from the line that comes next
        self._line_mode: Any = None  # the terminal's own settings, while it gives keys singly

    @property
    def exhausted(self) -> bool:
        return self._ended and not self._undecoded and not self._text

    def line(self) -> str | None:
        """The next line, or None at the end.

        If INKEY$ took all of a line but its newline, that is skipped.
        """
        self.close()
        after_key, self._within_line = self._within_line and not self.is_terminal, False
        while not self._text and not self.exhausted:
            while b"\n" not in self._undecoded and len(self._undecoded) < _MOST_BYTES and not self._ended:
                self._read()
            self._decode_line()
        if not self._text:
            return None
        line = ""
        while self._text and (character := self._text.popleft()) != "\n":
            line += character
        return self.line() if after_key and not line else line

    def key(self, seconds: float | None) -> str:
        """The next character, or "" if none comes in that time. None waits for as long as it takes."""
        if not self._text:
            if not self._undecoded and not self._ended and self._is_ready(seconds):
                self._read()
            self._decode_line()
        if not self._text:
            return ""
        self._within_line = self._text[0] != "\n"
        return self._text.popleft()

    def close(self) -> None:
        """Give the terminal its echo and line editing back."""
        if self._line_mode is not None:
            import termios

            with contextlib.suppress(termios.error):  # it may have hung up
                termios.tcsetattr(self._file, termios.TCSANOW, self._line_mode)
            self._line_mode = None

    def _read(self) -> None:
        with self._interruptible():
            data = self._file.read1(_MOST_BYTES)
            if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and not self.is_terminal:
                data = zxplug.decode_text(
                    data + self._file.read()
                ).encode()  # UTF-16 cannot be split at b"\n"
        self._undecoded += data
        self._ended = not data

    def _decode_line(self) -> None:
        line, end, self._undecoded = self._undecoded.partition(b"\n")
        self._text += zxplug.decode_text(line + end)

    def _is_ready(self, seconds: float | None) -> bool:
        if self.is_terminal and self._line_mode is None and not self._take_keys_singly():
            return False
        try:
            return seconds is None or bool(select.select([self._file], [], [], seconds)[0])
        except (OSError, ValueError):  # select cannot watch it: it is not a real file, or this is Windows
            return True

    def _take_keys_singly(self) -> bool:
        if sys.platform == "win32":
            return False
        import termios
        import tty

        with contextlib.suppress(OSError):
            if os.tcgetpgrp(self._file.fileno()) not in (os.getpgrp(), 0):
                return False  # a job in the background would be stopped for touching the terminal
        self._line_mode = termios.tcgetattr(self._file)
        tty.setcbreak(self._file, termios.TCSANOW)
        return True
