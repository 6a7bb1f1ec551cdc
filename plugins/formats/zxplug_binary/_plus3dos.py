"""The 128-byte header that the +3, esxDOS and the Next put before a saved file."""

import struct
from typing import NamedTuple

from zxplug import Error

_SIGNATURE = b"PLUS3DOS\x1a"
_HEADER = struct.Struct("<15xB3H106x")  # the fields of a tape's header, less the name
HEADER_BYTES = _HEADER.size


class Plus3File(NamedTuple):
    """`kind` and the parameters are those of a tape header: 0 for a program, 3 for code and its address."""

    kind: int
    data: bytes
    parameter1: int
    parameter2: int

    @staticmethod
    def kind_of(data: bytes) -> int | None:
        """None for a file with no such header."""
        return (
            _HEADER.unpack_from(data[:HEADER_BYTES].ljust(HEADER_BYTES))[0]
            if data.startswith(_SIGNATURE)
            else None
        )

    @classmethod
    def read(cls, data: bytes) -> "Plus3File | None":
        """None for a file with no such header. Padding after the data is dropped."""
        if not data.startswith(_SIGNATURE):
            return None
        kind, length, *parameters = _HEADER.unpack_from(data.ljust(HEADER_BYTES))
        if len(data) < HEADER_BYTES + length:
            raise Error("cut off: the file is shorter than its +3DOS header says")
        return cls(kind, data[HEADER_BYTES : HEADER_BYTES + length], *parameters)
