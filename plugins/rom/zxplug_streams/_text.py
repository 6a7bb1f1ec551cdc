"""A host file as the characters that BASIC reads, and what BASIC prints as the text of a host file."""

import codecs
import contextlib
import io
from collections.abc import Iterator
from typing import IO, Any

import zxplug
from zxplug_charset import PARAMETER_COUNTS, encode, readable

_COMMA, _ENTER, _AT, _TAB = 0x06, 0x0D, 0x16, 0x17
_COMMA_COLUMNS = 16
_MOST_AT_ONCE = 1 << 18  # characters of a line: more than any Spectrum can hold
_WIDE_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE


class Reader:
    """It reads a line at a time, and keeps all that it has read, so that a rewound machine reads it again."""

    def __init__(self, file: IO[Any], machine: zxplug.Machine) -> None:
        self._file = file
        self._machine = machine
        self._codes = bytearray()
        self.position = 0

    def character(self) -> int | None:
        """The next character's code, which for the end of a line is ENTER. None at the end of the file."""
        if self.position >= len(self._codes) and not self._read_more():
            return None
        self.position += 1
        return self._codes[self.position - 1]

    def line(self) -> bytes | None:
        """The rest of the line, without its ENTER. None at the end of the file."""
        if self.position >= len(self._codes) and not self._read_more():
            return None
        start, end = self.position, self._codes.find(_ENTER, self.position)
        end = len(self._codes) if end < 0 else end
        self.position = min(end + 1, len(self._codes))
        return bytes(self._codes[start:end])

    def _read_more(self) -> bool:
        file = self._file
        with _naming(file, "read", zxplug.Error), self._machine.interruptible():
            text = file.readline(_MOST_AT_ONCE) if hasattr(file, "readline") else file.read()
            if not isinstance(text, str):
                is_wide = not self._codes and (text.startswith(_WIDE_MARKS) or b"\0" in text[:2])
                text = zxplug.decode_text(
                    text + file.read() if is_wide else text
                )  # its lines end in mid-byte
        text = text.removeprefix("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\t", " ")
        self._codes += encode(text)
        return self.position < len(self._codes)


class Writer:
    """Lines may have any length. The comma, TAB and AT move right with spaces, and colours are lost."""

    def __init__(self, file: IO[Any]) -> None:
        self._file = file
        self._is_binary = isinstance(file, io.RawIOBase | io.BufferedIOBase) or "b" in str(
            getattr(file, "mode", "")
        )
        self._column = 0
        self._control = b""  # a control code, and those of its parameters that have come

    @property
    def wants_parameter(self) -> bool:
        return bool(self._control)

    def put(self, code: int, silently: bool) -> None:
        """Take one printed code. Keywords must have been spelled out already."""
        text = self._text_for(code)
        self._column = len(text.rpartition("\n")[2]) + (0 if "\n" in text else self._column)
        if text and not silently:
            with _naming(self._file, "write", zxplug.OutputError):
                self._file.write(text.encode() if self._is_binary else text)

    def flush(self) -> None:
        if hasattr(self._file, "flush") and not getattr(self._file, "closed", False):
            with _naming(self._file, "write", zxplug.OutputError):
                self._file.flush()

    def _text_for(self, code: int) -> str:
        if self._control or code in PARAMETER_COUNTS:
            control = self._control + bytes([code])
            is_whole = len(control) > PARAMETER_COUNTS[control[0]]
            self._control = b"" if is_whole else control
            if is_whole and control[0] in (_AT, _TAB):
                return self._move_to(control[1] if control[0] == _TAB else control[2])
            return ""
        if code == _COMMA:
            return " " * (_COMMA_COLUMNS - self._column % _COMMA_COLUMNS)
        return "\n" if code == _ENTER else readable(code)

    def _move_to(self, column: int) -> str:
        return " " * (column - self._column) if column >= self._column else "\n" + " " * column


@contextlib.contextmanager
def _naming(file: object, action: str, kind: type[zxplug.Error]) -> Iterator[None]:
    """Turn a failure of the file into one line that names it."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:  # a closed file and a wrong encoding give ValueError
        name = getattr(file, "name", "a stream's file")
        raise kind(f"{name}: cannot {action}: {getattr(error, 'strerror', None) or error}") from None
