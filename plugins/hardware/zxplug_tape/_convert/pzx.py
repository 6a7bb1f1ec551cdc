"""Writing PZX, in which every block states its level and a pulse may have any length."""

import itertools
import struct
from collections.abc import Iterable, Iterator

from zxplug import Error
from zxplug_tape._convert.pieces import LONGEST_WORD, Bits, Sound, pieces
from zxplug_tape._formats import PZX_SIGNATURE
from zxplug_tape._formats.pzx import MAX_PULSE_BYTES, ONLY_48K, TOP_OF_16, TOP_OF_32
from zxplug_tape._model.blocks import Block, Control, Tape
from zxplug_tape._model.route import Route

_VERSION = bytes([1, 0])
_STOPS = {Control.STOP: 0, Control.STOP_48K: ONLY_48K}


def encode(tape: Tape, route: Route) -> bytes:
    titles = [value for key, value in tape.archive if key == "Title"]
    others = [
        text
        for key, value in tape.archive
        if (key, [value]) != ("Title", titles[:1])
        for text in (key, value)
    ]
    texts = "\0".join(text.replace("\0", " ") for text in [titles[0] if titles else "", *others])
    blocks = [(PZX_SIGNATURE, _VERSION + texts.encode()), *_blocks(list(pieces(tape, route)))]
    if sum(len(body) for tag, body in blocks if tag == b"PULS") > MAX_PULSE_BYTES:
        raise Error(
            f"as PZX it would pass the limit of {MAX_PULSE_BYTES >> 20} MB of separate pulses; try .csw"
        )
    return b"".join(tag + struct.pack("<I", len(body)) + body for tag, body in blocks)


def _blocks(parts: list[Sound | Bits | Block]) -> Iterator[tuple[bytes, bytes]]:
    tail = 0
    for piece, following in zip(parts, [*parts[1:], None], strict=True):
        taken, tail = bool(tail), 0
        if isinstance(piece, Bits):
            tail = _tail(piece, following)
            layout = f"<IHBB{len(piece.zero) + len(piece.one)}H"
            sizes = len(piece.zero), len(piece.one)
            head = struct.pack(
                layout, piece.first * TOP_OF_32 | piece.count, tail, *sizes, *piece.zero, *piece.one
            )
            yield b"DATA", head + piece.data
        elif isinstance(piece, Block):
            if piece.control in _STOPS:
                yield b"STOP", struct.pack("<H", _STOPS[piece.control])
            elif piece.texts and not piece.control:
                yield b"BRWS", piece.texts[0].encode()
        elif piece.silent:
            for number, length in list(enumerate(piece.lengths))[taken:]:
                yield b"PAUS", struct.pack("<I", (piece.first ^ number % 2) * TOP_OF_32 | length)
        else:
            words = [*([0] * piece.first), *_words(piece.lengths)]
            yield b"PULS", struct.pack(f"<{len(words)}H", *words)


def _tail(bits: Bits, following: Sound | Bits | Block | None) -> int:
    """The first pulse of the silence after some data, if it is the one that ends the last bit."""
    if not isinstance(following, Sound) or not following.silent:
        return 0
    has_edge = following.first == bits.first ^ bits.pulse_count % 2
    return following.lengths[0] if has_edge and following.lengths[0] <= LONGEST_WORD else 0


def _words(lengths: Iterable[int]) -> Iterator[int]:
    for length, run in itertools.groupby(lengths):
        left = sum(1 for _ in run)
        length = min(length, TOP_OF_32 - 1)  # ten minutes
        while left:
            count = min(left, TOP_OF_16 - 1)
            left -= count
            if count > 1 or length >= TOP_OF_16:
                yield TOP_OF_16 | count
            yield from (TOP_OF_16 | length >> 16, length & 0xFFFF) if length >= TOP_OF_16 else (length,)
