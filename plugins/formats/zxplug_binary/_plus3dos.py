"""The 128-byte header that the +3, esxDOS and the Next put before a saved file."""

import struct
from typing import NamedTuple

from zxplug import Error

_SIGNATURE = b"PLUS3DOS\x1a"
_HEADER = struct.Struct("<15xB3H106x")  # the fields of a tape's header, less the name
HEADER_BYTES = _HEADER.size


class Plus3File(NamedTuple):
    """A saved file. As on tape, `kind` is 0 for a program and 3 for code, whose address is `parameter1`."""

    kind: int
    data: bytes
    parameter1: int
    parameter2: int

    @staticmethod
    def kind_of(data: bytes) -> int | None:
        """The kind that the header of `data` gives, or None if there is no header."""
        return (
            _HEADER.unpack_from(data[:HEADER_BYTES].ljust(HEADER_BYTES))[0]
            if data.startswith(_SIGNATURE)
            else None
        )

    @classmethod
    def read(cls, data: bytes) -> "Plus3File | None":
        """Parse a file, dropping any padding after its data. None if it has no header."""
        if not data.startswith(_SIGNATURE):
            return None
        kind, length, *parameters = _HEADER.unpack_from(data.ljust(HEADER_BYTES))
        if len(data) < HEADER_BYTES + length:
            raise Error("cut off: the file is shorter than its +3DOS header says")
        return cls(kind, data[HEADER_BYTES : HEADER_BYTES + length], *parameters)
