"""Unpacking a gzip file within limits."""

import io
import zlib
from pathlib import PurePath, PureWindowsPath

from zxplug import Error, Formats, MediaFile
from zxplug_archive._limits import HEAD_BYTES, MAX_MEMBER_BYTES, MAX_MEMBERS

SIGNATURE = b"\x1f\x8b\x08"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_PIECE = 1 << 14
_FLAGS, _HEADER_SIZE = 3, 10
_HAS_EXTRA, _HAS_NAME = 0x04, 0x08


def starts_well(data: bytes) -> bool:
    """Whether the start of the data decompresses. Code or a snapshot may have the signature by chance."""
    try:
        zlib.decompressobj(_GZIP_WINDOW).decompress(data[:_PIECE], _PIECE)
    except zlib.error:
        return False
    return True


def unpack(file: MediaFile, formats: Formats) -> MediaFile:
    source, whole, rest = io.BytesIO(file.data), bytearray(), b""
    next_check = HEAD_BYTES
    for _ in range(MAX_MEMBERS):  # a file may hold several gzip streams, end to end
        stream = zlib.decompressobj(_GZIP_WINDOW)
        while not stream.eof:
            piece, rest = rest or source.read(_PIECE), b""
            if not piece:
                raise Error("cut off: the gzip data ends early")
            try:
                whole += stream.decompress(piece)
            except zlib.error as fault:
                raise Error(f"damaged, or not a gzip file ({str(fault).rpartition(': ')[2]})") from None
            if len(whole) > MAX_MEMBER_BYTES:
                raise Error(f"unpacks to more than the limit of {MAX_MEMBER_BYTES:,} bytes")
            if len(whole) > next_check:
                formats.require_size(MediaFile(_inner_name(file), bytes(whole[:HEAD_BYTES])), len(whole))
                next_check = len(whole) + 4 * HEAD_BYTES
        rest = stream.unused_data + source.read(len(SIGNATURE))
        if not rest.startswith(SIGNATURE):
            if (rest + source.read()).strip(b"\0"):
                file.warn("ignored what follows the end of the gzip data")
            return MediaFile(_inner_name(file), bytes(whole))
    raise Error(f"it has more than the limit of {MAX_MEMBERS:,} gzip members")


def _inner_name(file: MediaFile) -> str:
    """The file's name without ".gz". The name in its header is used only if that leaves no extension."""
    name = file.name[:-3] if file.extension == ".gz" else file.name
    if PurePath(name).suffix or not file.data[_FLAGS] & _HAS_NAME:
        return name
    start = _HEADER_SIZE
    if file.data[_FLAGS] & _HAS_EXTRA:
        start += 2 + int.from_bytes(file.data[start : start + 2], "little")
    stored = file.data[start : start + 255].partition(b"\0")[0].decode("latin-1")
    return f"{file.name}/{PureWindowsPath(stored).name}"
