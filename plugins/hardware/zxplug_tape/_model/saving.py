"""Blocks as the ROM saves them (flag, data, checksum), and the TAP and TZX files that hold them."""

import functools
import operator
import struct
from collections.abc import Iterable

from zxplug import Error, require_int

HEADER_FLAG, DATA_FLAG = 0x00, 0xFF
PROGRAM, NUMBERS, CHARACTERS, CODE = range(4)
HEADER_FIELDS = struct.Struct("<B10sHHH")  # kind, name, length and two parameters
NAME_LENGTH = 10
NO_LINE = 0x8000  # a program with this line or a higher one does not start by itself
MAX_BLOCK_BYTES = 0xFFFF
GAP_MS = 1000  # what the ROM leaves between a header and its data

TZX_SIGNATURE = b"ZXTape!\x1a"
_TZX_VERSION = bytes([1, 20])
_TZX_STANDARD_BLOCK = 0x10


def parity(data: bytes) -> int:
    return functools.reduce(operator.xor, data, 0)


def saved_block(flag: int, data: bytes) -> bytes:
    return bytes([flag, *data, flag ^ parity(data)])


def file_blocks(
    kind: int, name: str | bytes, data: bytes, parameter1: int = NO_LINE, parameter2: int = NO_LINE
) -> tuple[bytes, bytes]:
    """The header and the data block of one file; its name is cut or padded to ten characters.

    `kind` is 0 for a program, whose parameters are its first line and its length without variables;
    1 or 2 for an array of numbers or characters; 3 for code, whose first parameter is its address.
    """
    if isinstance(name, str):
        name = name.encode("ascii", "replace")
    header = HEADER_FIELDS.pack(
        require_int("the kind of a tape file", kind, PROGRAM, CODE),
        name.ljust(NAME_LENGTH),
        require_int("the length of a tape file", len(data), 0, MAX_BLOCK_BYTES - 2),
        require_int("parameter1", parameter1, 0, 0xFFFF),
        require_int("parameter2", parameter2, 0, 0xFFFF),
    )
    return saved_block(HEADER_FLAG, header), saved_block(DATA_FLAG, data)


def encode_tap(blocks: Iterable[bytes]) -> bytes:
    """A TAP file of these blocks, each with its flag and checksum."""
    return b"".join(map(_with_length, blocks))


def encode_tzx(blocks: Iterable[bytes]) -> bytes:
    """A TZX file of these blocks, each with its flag and checksum, at the standard speed."""
    opening = struct.pack("<BH", _TZX_STANDARD_BLOCK, GAP_MS)
    return TZX_SIGNATURE + _TZX_VERSION + b"".join(opening + _with_length(block) for block in blocks)


def _with_length(block: bytes) -> bytes:
    if len(block) > MAX_BLOCK_BYTES:
        raise Error(f"a tape block holds at most {MAX_BLOCK_BYTES:,} bytes, not {len(block):,}")
    return len(block).to_bytes(2, "little") + block
