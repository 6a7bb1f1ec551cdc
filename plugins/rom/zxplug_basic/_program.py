"""A program as SAVE keeps it: its lines, its variables and where it starts."""

import struct
from collections.abc import Iterator

import attrs

from zxplug_basic._charset import ENTER

LAST_LINE = 9999  # that the editor takes
LINE_NUMBERS = range(0x4000)  # that the interpreter takes: a higher first byte starts the variables
NO_START = 0x8000
PROGRAM_FILE = 0  # the type in a tape's or a disk's header
_LINE_HEADER_SIZE = 4


@attrs.frozen
class Program:
    """`code` and `variables` are as they lie in memory.

    `start` is the line at which it starts by itself: None for its first, or 32768 if it does not.
    """

    code: bytes
    variables: bytes = b""
    start: int | None = None
    needs_128: bool = attrs.field(default=False, kw_only=True, eq=False)
    warnings: tuple[str, ...] = attrs.field(default=(), kw_only=True, eq=False)

    @classmethod
    def from_saved(cls, data: bytes, start: int, length: int) -> "Program":
        """From a saved file's data, and the two parameters in its header."""
        return cls(data[:length], data[length:], start if start in LINE_NUMBERS else NO_START)

    def listing(self) -> str:
        """Text that loads back as the same lines, variables and start."""
        from zxplug_basic._listing import list_all

        return list_all(self)

    def tape_blocks(self, name: str) -> tuple[bytes, bytes]:
        """Its header and data, as SAVE would record them."""
        from zxplug_tape import file_blocks

        start = first_line(self.code) if self.start is None else self.start
        return file_blocks(PROGRAM_FILE, name, self.code + self.variables, start, len(self.code))


def first_line(code: bytes) -> int:
    return int.from_bytes(code[:2], "big")


def store_line(number: int, body: bytes) -> bytes:
    return struct.pack(">H", number) + struct.pack("<H", (len(body) + 1) & 0xFFFF) + body + bytes([ENTER])


def stored_lines(code: bytes) -> Iterator[tuple[int, bytes]]:
    """Each line's number and all of its bytes, until the variables or the end."""
    start = 0
    while (
        start + _LINE_HEADER_SIZE <= len(code)
        and (number := first_line(code[start : start + 2])) in LINE_NUMBERS
    ):
        body = start + _LINE_HEADER_SIZE
        end = body + int.from_bytes(code[start + 2 : body], "little")
        yield number, code[start:end]
        start = end


def split_lines(code: bytes) -> Iterator[tuple[int, bytes]]:
    """Each line's number and its bytes up to ENTER."""
    for number, line in stored_lines(code):
        yield number, line[_LINE_HEADER_SIZE:].removesuffix(bytes([ENTER]))


def holds_only_lines(code: bytes) -> bool:
    return b"".join(store_line(*line) for line in split_lines(code)) == code
