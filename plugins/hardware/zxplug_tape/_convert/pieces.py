"""A tape split up for the TZX and PZX writers: pieces of sound, and the remarks and stops between them."""

from array import array
from collections.abc import Iterator

import attrs

from zxplug import Error
from zxplug_tape._model.blocks import Block, Tape
from zxplug_tape._model.route import Route
from zxplug_tape._model.signal import Recording, Silence, Symbols, lengths_of, spell
from zxplug_tape._playing.player import MAX_TRACED_PULSES, Player

LONGEST_WORD = 0xFFFF


@attrs.frozen
class Sound:
    """Pulses with an edge between each and the next."""

    first: int  # the level of the first
    lengths: "array[int]"
    silent: bool
    rate: int = 0  # of a recording


@attrs.frozen
class Bits:
    """Data in which a 0 and a 1 are each a short sequence of pulses."""

    first: int
    zero: tuple[int, ...]
    one: tuple[int, ...]
    data: bytes
    count: int
    pulse_count: int


def pieces(tape: Tape, route: Route) -> Iterator[Sound | Bits | Block]:
    """The tape's pieces in order. A `Block` among them takes no time, such as a remark or a stop."""
    player = Player(tape.blocks, route, 0)
    traced = 0
    for number, at in zip(route.blocks, route.starts, strict=False):
        block = tape.blocks[number]
        if not block.tstates:
            yield block
        waiting, since = None, at  # tones and pulses in a row make one piece
        for segment in [*(segment for segment in block.segments if segment.tstates), None]:
            plain = isinstance(segment, Symbols) and _is_plain(segment)
            kind = (isinstance(segment, Silence), segment.rate if isinstance(segment, Recording) else 0)
            if waiting is not None and (segment is None or plain or kind != waiting):
                sound = Sound(*player.trace(since, at), *waiting)
                if (traced := traced + len(sound.lengths)) > MAX_TRACED_PULSES:
                    raise Error(f"has more than the limit of {MAX_TRACED_PULSES:,} pulses to convert")
                yield sound
                waiting = None
            if isinstance(segment, Symbols) and plain:
                zero, one = (tuple(lengths_of(symbol)) for symbol in segment.alphabet)
                yield Bits(player.level_at(at), zero, one, segment.data, segment.count, segment.pulse_count)
            elif waiting is None:
                waiting, since = kind, at
            at += segment.tstates if segment else 0


def _is_plain(symbols: Symbols) -> bool:
    lengths = [lengths_of(symbol) for symbol in symbols.alphabet]
    return symbols.width == 1 and all(
        pulses and all(pulses) and spell(pulses) == symbol
        for pulses, symbol in zip(lengths, symbols.alphabet, strict=True)
    )
