"""The tape's block in an SZX file, which holds a tape or names one, and says which block is at the head.

The block is read but never written: loading one of our own snapshots leaves the deck's tape where it is.
"""

import struct
import zlib
from typing import NamedTuple

import zxplug
from zxplug_snapshots import SzxBlock

_LAYOUT = struct.Struct("<HHII16s")
_EMBEDDED, _COMPRESSED = 0x01, 0x02
_MOST_BYTES = 64 << 20
_DAMAGED = f"the tape inside it is damaged, or over the limit of {_MOST_BYTES:,} bytes"


class _Tape(NamedTuple):
    name: str
    data: bytes | None  # None if the snapshot only names the file
    block: int


def _read(block: bytes) -> _Tape | None:
    """None if the block is damaged."""
    if len(block) <= _LAYOUT.size:
        return None
    position, flags, _, size, extension = _LAYOUT.unpack_from(block)
    body = block[_LAYOUT.size :][: size or None]
    if not flags & _EMBEDDED:
        return _Tape(_text(body[:1024]), None, position)
    if flags & _COMPRESSED:
        stream = zlib.decompressobj()
        try:
            body = stream.decompress(body, _MOST_BYTES)
        except zlib.error:
            return None
        if not stream.eof or not body:
            return None
    return _Tape(f"tape.{_text(extension).lstrip('.')}", body, position)


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("cp1252", errors="replace")


def _file_of(tape: _Tape | None, snapshot: zxplug.MediaFile) -> zxplug.MediaFile | None:
    if tape is None or tape.data is None:
        return tape and snapshot.beside(tape.name)
    return zxplug.MediaFile(f"{snapshot.name}/{tape.name}", tape.data)


def _load(machine: zxplug.Machine, block: bytes, snapshot: zxplug.MediaFile) -> None:
    """Insert the snapshot's tape. The snapshot can run without it, so any failure is only a warning."""
    if (tape := _read(block)) is None:
        snapshot.warn(_DAMAGED)
    elif (file := _file_of(tape, snapshot)) is None:
        snapshot.warn(f"saved with the tape {tape.name} in the deck, and no file of that name is beside it")
    else:
        try:
            machine.tape.insert(file)
        except zxplug.Error as problem:
            snapshot.warn(f"its tape is left out: {problem}")
            return
        # Block numbers in a sound recording depend on how the other emulator divided it.
        if file.extension != ".wav" and tape.block < len(machine.tape.blocks):
            machine.tape.seek(tape.block)


def _describe(block: bytes) -> str:
    if (tape := _read(block)) is None:
        return f"Tape: {_DAMAGED}"
    size = "not included" if tape.data is None else f"{len(tape.data):,} bytes"
    return f"Tape: {tape.name} ({size}), at block {tape.block}"


BLOCK = SzxBlock(
    tag=b"TAPE",
    load=_load,
    holds=lambda block: ["the tape"],
    describe=_describe,
    unpack=lambda block, snapshot: _file_of(_read(block), snapshot),
)
