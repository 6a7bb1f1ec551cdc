"""What the parsers share: a cursor over bytes, and the limits on a file's size."""

import struct
from collections.abc import Iterator
from typing import Any

from zxplug import Error
from zxplug_tape._formats import MAX_BLOCK_FILE_BYTES
from zxplug_tape._model.blocks import Block, Tape

MAX_BLOCKS = 50_000
MAX_SEGMENTS = 500_000


class CutShort(Error):
    """The bytes ran out. `salvage` is what can still be played of the block."""

    def __init__(self, salvage: Block | None = None) -> None:
        super().__init__("is cut short")
        self.salvage = salvage


class Cursor:
    def __init__(self, data: bytes, offset: int = 0) -> None:
        self._data = data
        self.offset = offset

    @property
    def left(self) -> int:
        return len(self._data) - self.offset

    def take_up_to(self, size: int) -> bytes:
        taken = self._data[self.offset : self.offset + size]
        self.offset += len(taken)
        return taken

    def take(self, size: int) -> bytes:
        if size > self.left:
            raise CutShort
        return self.take_up_to(size)

    def rest(self) -> bytes:
        return self.take(self.left)

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def counted(self, size: int) -> bytes:
        """Bytes that follow their own length, which takes `size` bytes."""
        return self.take(self.number(size))


def require_size(data: bytes) -> None:
    if len(data) > MAX_BLOCK_FILE_BYTES:
        raise Error(f"larger than the limit of {MAX_BLOCK_FILE_BYTES >> 20} MB for a tape")


def is_padding(tail: bytes) -> bool:
    """Whether this is what disks, modems and editors add to the end of a file."""
    return not tail.strip(b"\0\x1a\r\n ") or not tail.strip(b"\xff") or not tail.strip(b"\xe5")


def gather(name: str, source: Iterator[Block], cursor: Cursor) -> Tape:
    """Collect the blocks that `source` parses. A cut-off file is accepted if it has something to play."""
    blocks: list[Block] = []
    warnings: tuple[str, ...] = ()
    segments, whole_bytes, salvaged = 0, cursor.offset, False
    try:
        for block in source:
            blocks.append(block)
            whole_bytes = cursor.offset
            segments += len(block.segments)
            if len(blocks) > MAX_BLOCKS or segments > MAX_SEGMENTS:
                break
    except Error as error:
        problem = f"block {len(blocks)} {error}"
        if not isinstance(error, CutShort) or not any(block.tstates for block in blocks):
            raise Error(problem) from None
        cursor.offset = whole_bytes
        if error.salvage and not is_padding(cursor.rest()):
            salvaged = True
            blocks.append(error.salvage)
            warnings = (f"{problem}; playing what there is of it",)
        else:
            warnings = (f"{problem}, or is stray bytes at the end of the file; leaving it out",)
    if len(blocks) > MAX_BLOCKS:
        raise Error(f"has more than the limit of {MAX_BLOCKS:,} blocks")
    if segments > MAX_SEGMENTS:
        raise Error(f"has more than the limit of {MAX_SEGMENTS:,} separate tones")
    if not any(block.tstates for block in blocks):
        raise Error("has nothing on it to play")
    return Tape(name, tuple(blocks), warnings=warnings, whole_bytes=whole_bytes, salvaged=salvaged)
