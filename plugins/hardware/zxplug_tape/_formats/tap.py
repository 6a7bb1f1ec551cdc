"""TAP: blocks as the ROM saves them, each after its length. The file has no signature."""

from collections.abc import Iterator

from zxplug import Error
from zxplug_tape._formats.reading import Cursor, CutShort, gather, require_size
from zxplug_tape._model.blocks import Block, Tape, standard_block
from zxplug_tape._model.saving import GAP_MS, parity

_TEXT_BYTES = bytes([*b"\t\n\r", *range(0x20, 0x7F), *range(0x80, 0x100)])


def parse_tap(data: bytes) -> Tape:
    require_size(data)
    if not data[:512].translate(None, _TEXT_BYTES) and data[2:3] != b"\xff":
        raise Error("is text, not a TAP file")
    cursor = Cursor(data)
    tape = gather("TAP", _blocks(cursor, len(data.rstrip(b"\0"))), cursor)
    if tape.warnings and all(parity(block.data) for block in tape.blocks):
        raise Error("is not a TAP file: its lengths and checksums are all wrong")
    return tape


def _blocks(cursor: Cursor, padding_from: int) -> Iterator[Block]:
    while cursor.left:
        if cursor.offset >= padding_from:
            raise CutShort
        length = cursor.number(2)
        body = cursor.take_up_to(length)
        if len(body) < length:
            raise CutShort(standard_block(body, GAP_MS) if body else None)
        yield standard_block(body, GAP_MS) if body else Block("Empty block")
