"""PZX 1.0: tagged blocks of pulses, data and pauses, each of which states the level that it starts at."""

import itertools
from collections.abc import Iterator

import attrs

from zxplug import Error
from zxplug_tape._formats import PZX_SIGNATURE
from zxplug_tape._formats.reading import MAX_SEGMENTS, Cursor, CutShort, gather, require_size
from zxplug_tape._model.blocks import ONE, ZERO, Block, Control, Tape, describe_data, remark
from zxplug_tape._model.signal import (
    CHUNK,
    HIGH,
    LOW,
    Pulses,
    Segment,
    Silence,
    Symbols,
    Tone,
    level_due,
    spell,
)

TOP_OF_16, TOP_OF_32 = 1 << 15, 1 << 31
_SHORTEST_TONE = 8  # fewer repeats are cheaper spelled out
ONLY_48K = 1
MAX_PULSE_BYTES = 8 << 20  # these pulses are all spelled out at once


def parse_pzx(data: bytes) -> Tape:
    require_size(data)
    if not data.startswith(PZX_SIGNATURE):
        raise Error("is not a PZX file: it does not start with 'PZXT'")
    archive: list[tuple[str, str]] = []
    cursor = Cursor(data)
    tape = gather("PZX", _blocks(cursor, archive), cursor)
    return attrs.evolve(tape, archive=tuple(archive))


def _blocks(cursor: Cursor, archive: list[tuple[str, str]]) -> Iterator[Block]:
    pulse_bytes = 0
    while cursor.left:
        tag, size = cursor.unpack("4sI")
        if not any(tag):  # padding
            raise CutShort
        if tag == b"DATA" and size > cursor.left:
            raise CutShort(_data(cursor, whole=False))
        body = Cursor(cursor.take(size))
        match tag:
            case b"PZXT":
                archive += _header(body)
                yield Block("Start of a PZX file")
            case b"PULS":
                pulse_bytes += size
                if pulse_bytes > MAX_PULSE_BYTES:
                    raise Error(f"passes the limit of {MAX_PULSE_BYTES >> 20} MB of separate pulses")
                yield _pulses(body)
            case b"DATA":
                yield _data(body)
            case b"PAUS":
                high, tstates = divmod(body.number(4), TOP_OF_32)
                yield Block("Pause", (Silence(spell([tstates], HIGH if high else LOW)),))
            case b"BRWS":
                yield remark("Text", body.rest().decode(errors="replace"))
            case b"STOP" if body.number(2) == ONLY_48K:
                yield Block("Stop the tape on a 48K", control=Control.STOP_48K)
            case b"STOP":
                yield Block("Stop the tape", control=Control.STOP)
            case _:
                yield Block(f"Unknown block {tag.decode('latin-1')}: {size} bytes, skipped", foreign=True)


def _header(body: Cursor) -> list[tuple[str, str]]:
    major, minor = body.unpack("BB")
    if major != 1:
        raise Error(f"is PZX version {major}.{minor}; version 1 is supported")
    texts = ["Title", *body.take_up_to(0xFFFF).decode(errors="replace").split("\0")]
    return [(key, value) for key, value in zip(texts[::2], texts[1::2], strict=False) if value]


def _runs(words: Iterator[int]) -> Iterator[tuple[int, int]]:
    """Each pulse length with its repeat count."""
    for word in words:
        count, length = (word - TOP_OF_16, next(words, None)) if word > TOP_OF_16 else (1, word)
        if length is not None and length >= TOP_OF_16:
            low = next(words, None)
            length = None if low is None else (length - TOP_OF_16) << 16 | low
        if length is None:
            raise CutShort
        yield length, count if length else count % 2


def _pulses(body: Cursor) -> Block:
    pieces = (body.unpack(f"{min(body.left // 2, CHUNK)}H") for _ in range(0, body.left // 2, CHUNK))
    segments: list[Segment] = [level_due(high=False)]
    loose: list[int] = []
    for length, count in _runs(itertools.chain.from_iterable(pieces)):
        if count < _SHORTEST_TONE:
            loose += [length] * count
        if loose and (count >= _SHORTEST_TONE or len(loose) >= CHUNK):
            segments.append(Pulses(spell(loose)))
            loose = []
        if count >= _SHORTEST_TONE:
            segments.append(Tone(length, count))
        if len(segments) > MAX_SEGMENTS:
            break  # the file is about to be refused
    segments.append(Pulses(spell(loose)))
    return Block(f"Pulses: {sum(segment.pulse_count for segment in segments[1:])}", tuple(segments))


def _data(body: Cursor, whole: bool = True) -> Block:
    high, count = divmod(body.number(4), TOP_OF_32)
    tail, *pulses_per_bit = body.unpack("HBB")
    alphabet = tuple(spell(body.unpack(f"{pulses}H")) for pulses in pulses_per_bit)
    if not whole:
        count = min(count, 8 * body.left)
    data = body.take(-(-count // 8))
    symbols = Symbols(alphabet, data, count)
    description = describe_data(data, checked=symbols.bit_lengths == (ZERO, ONE))
    return Block(description, (level_due(bool(high)), symbols, Silence(spell([tail]))), data)
