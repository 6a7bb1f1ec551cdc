"""RZX 0.13 as bytes: snapshots, each followed by frames of input.

A frame is the number of opcode fetches before the next interrupt, and what each port read in them gave.
Frames stay packed, and are unpacked a little at a time, so a long recording takes no more memory.
"""

import itertools
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from zxplug import Error

Frame = tuple[int, bytes]

MOST_FETCHES = 0xFFFF
MOST_FRAMES = 5_000_000  # more than a day
MOST_BLOCKS = 20_000
MOST_INPUT_BYTES = 256 << 20
_MOST_SNAPSHOT_BYTES = 16 << 20

_SIGNATURE = b"RZX!"
_HEADER = struct.Struct("<4sBBI")
_BLOCK = struct.Struct("<BI")
_CREATOR, _SIGNED_BY, _SIGNATURE_BLOCK, _SNAPSHOT, _INPUT = 0x10, 0x20, 0x21, 0x30, 0x80
_LAYOUTS = {
    _CREATOR: struct.Struct("<20sHH"),
    _SNAPSHOT: struct.Struct("<I4sI"),
    _INPUT: struct.Struct("<IxII"),
}
_NAMES = {_CREATOR: "creator", _SNAPSHOT: "snapshot", _INPUT: "input"}
_EXTERNAL = _ENCRYPTED = 0x01
_COMPRESSED = 0x02
_FRAME = struct.Struct("<HH")
_SAME_READS = 0xFFFF
_LONGEST_FRAME = _FRAME.size + 0xFFFE
_CHUNK = 1 << 16


@attrs.frozen
class Payload:
    data: bytes = attrs.field(repr=False)
    compressed: bool

    def chunks(self) -> Iterator[bytes]:
        stream = zlib.decompressobj()
        for start in range(0, len(self.data), _CHUNK):
            packed = self.data[start : start + _CHUNK]
            if not self.compressed:
                yield packed
                continue
            try:
                while not stream.eof and (plain := stream.decompress(packed, _CHUNK)):
                    packed = stream.unconsumed_tail
                    yield plain
            except zlib.error:
                raise Error("damaged: a compressed block of the recording does not unpack") from None


@attrs.frozen
class Snapshot:
    extension: str
    payload: Payload
    external: bool = False

    def unpack(self) -> bytes:
        """The snapshot's bytes, or the link to it."""
        plain = bytearray()
        for chunk in self.payload.chunks():
            plain += chunk
            if len(plain) > _MOST_SNAPSHOT_BYTES:
                raise Error(f"a snapshot in it is larger than the limit of {_MOST_SNAPSHOT_BYTES:,} bytes")
        return bytes(plain)

    @property
    def link(self) -> str:
        return _text(self.unpack()[4:1028])  # after a checksum, for which the format gives no algorithm


@attrs.frozen
class Part:
    """A run of frames. With no snapshot, it carries on from the part before."""

    snapshot: Snapshot | None
    tstates: int  # since the interrupt, at its start
    count: int
    payload: Payload

    def frames(self) -> Iterator[Frame]:
        chunks, unpack = self.payload.chunks(), _FRAME.unpack_from
        buffer, at, refill_at, reads = b"", 0, 0, b""
        for number in range(self.count):
            if at >= refill_at:
                buffer, at = buffer[at:], 0
                while len(buffer) < 2 * _LONGEST_FRAME and (chunk := next(chunks, None)):
                    buffer += chunk
                refill_at = len(buffer) - _LONGEST_FRAME * (len(buffer) >= 2 * _LONGEST_FRAME)
            try:
                fetches, length = unpack(buffer, at)
            except struct.error:
                raise self._short(number) from None
            at += 4
            if length != _SAME_READS:
                reads = buffer[at : at + length]
                at += length
                if len(reads) != length:
                    raise self._short(number)
            yield fetches, reads

    def _short(self, found: int) -> Error:
        return Error(f"cut off or damaged: a block of {self.count:,} frames holds only {found:,}")


@attrs.frozen
class Recording:
    version: str
    creator: str
    parts: tuple[Part, ...]
    warnings: tuple[str, ...] = ()

    @property
    def frames(self) -> int:
        return sum(part.count for part in self.parts)


def read(data: bytes) -> Recording:
    """Parse a file, checking every frame. Its snapshots are checked only when they are loaded."""
    if not data.startswith(_SIGNATURE):
        raise Error("not an RZX recording: it does not start with RZX!")
    if len(data) < _HEADER.size:
        raise Error("cut off inside the RZX header")
    _, major, minor, _ = _HEADER.unpack_from(data)
    if major:
        raise Error(f"RZX version {major}.{minor} is not supported, only 0.x")
    creator, snapshot = "", None
    parts: list[Part] = []
    warnings: list[str] = []
    for kind, fields, body in _blocks(data, warnings):
        if kind == _CREATOR:
            creator = _text(fields[0])  # the version is ignored, since programs fill it in differently
        elif kind == _SNAPSHOT:
            flags, extension, _ = fields
            external = bool(flags & _EXTERNAL)
            # Some programs set the flag for compression on a link, which they do not compress.
            compressed = bool(flags & _COMPRESSED) and not (external and body[:1] != b"x")
            snapshot = Snapshot(_text(extension).lower(), Payload(body, compressed), external)
        else:
            count, tstates, flags = fields
            if flags & _ENCRYPTED:
                raise Error("the recording is encrypted for a competition, and cannot be played")
            if count:
                parts.append(Part(snapshot, tstates, count, Payload(body, bool(flags & _COMPRESSED))))
                snapshot = None
    recording = Recording(f"{major}.{minor}", creator, tuple(parts), tuple(dict.fromkeys(warnings)))
    _check_frames(recording)
    return recording


def _blocks(data: bytes, warnings: list[str]) -> Iterator[tuple[int, tuple[Any, ...], bytes]]:
    """The kind, the fixed fields and the rest of each block that playback needs."""
    position = _HEADER.size
    for _ in range(MOST_BLOCKS + 1):
        if position == len(data):
            return
        kind, length = _BLOCK.unpack(data[position : position + _BLOCK.size].ljust(_BLOCK.size, b"\xff"))
        start, end = position + _BLOCK.size, position + length
        if kind in _LAYOUTS:
            body = start + _LAYOUTS[kind].size
            if end > len(data):
                raise Error(f"cut off inside the {_NAMES[kind]} block at byte {position:,}")
            if end < body:
                raise Error(f"damaged: the {_NAMES[kind]} block at byte {position:,} has only {length} bytes")
            yield kind, _LAYOUTS[kind].unpack_from(data, start), data[body:end]
        elif not start <= end <= len(data):
            warnings.append(f"ignored {len(data) - position:,} bytes after the end of the recording")
            return
        elif kind not in (_SIGNED_BY, _SIGNATURE_BLOCK):
            warnings.append(f"passed over a block of the unknown kind 0x{kind:02X}")
        position = end
    raise Error(f"more than the limit of {MOST_BLOCKS:,} RZX blocks")


def _check_frames(recording: Recording) -> None:
    if not recording.parts:
        raise Error("cut off or damaged: the recording holds no frames")
    if recording.frames > MOST_FRAMES:
        raise Error(f"{recording.frames:,} frames are more than the limit of {MOST_FRAMES:,}")
    size, last = 0, b""
    for _, reads in itertools.chain.from_iterable(part.frames() for part in recording.parts):
        if reads is not last:
            size, last = size + len(reads), reads
            if size > MOST_INPUT_BYTES:
                raise Error(f"its port reads unpack to more than the limit of {MOST_INPUT_BYTES:,} bytes")


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("cp1252", errors="replace").strip()


def write(parts: Iterable[tuple[bytes, int, list[Frame]]]) -> bytes:
    """Make a file. Each part is an SZX, the T-state in the frame at which it was taken, and its frames."""
    blocks = [_HEADER.pack(_SIGNATURE, 0, 13, 0), _block(_CREATOR, b"", b"zxplug", 0, 0)]
    for szx, tstates, frames in parts:
        packed, last = bytearray(), b""
        for fetches, reads in frames:
            same = reads and reads == last
            packed += _FRAME.pack(fetches, _SAME_READS) if same else _FRAME.pack(fetches, len(reads)) + reads
            last = reads
        blocks.append(_block(_SNAPSHOT, szx, 0, b"SZX", len(szx)))
        blocks.append(_block(_INPUT, zlib.compress(packed), len(frames), tstates, _COMPRESSED))
    return b"".join(blocks)


def _block(kind: int, body: bytes, *fields: int | bytes) -> bytes:
    fixed = _LAYOUTS[kind].pack(*fields)
    return _BLOCK.pack(kind, _BLOCK.size + len(fixed) + len(body)) + fixed + body
