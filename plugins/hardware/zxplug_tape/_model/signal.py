"""The sound on a tape, as segments that spell out their pulses a chunk at a time.

A pulse is one 64-bit word: its length in T-states, shifted left over two bits that choose its level. By
default a pulse has the opposite level to the last, so a pulse of no length just sets the next one's level.
"""

import functools
import itertools
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Protocol

import attrs

TSTATES_PER_SECOND = 3_500_000  # tape files count 48K T-states, whichever machine plays them
TSTATES_PER_MS = TSTATES_PER_SECOND // 1000

# Numbered as in the symbols of a TZX generalized data block.
EDGE, NO_EDGE, LOW, HIGH = range(4)
LEVEL_BITS = 2
PULSE_BYTES = 8
CHUNK = 2048  # pulses or symbols spelled out at a time; a multiple of 8, so a chunk starts on a byte

_BIT_VALUES = bytes.maketrans(b"01", b"\0\1")
_RUN_LENGTH_CHUNK = re.compile(rb"(?:[^\0]|\0....){1,%d}" % CHUNK, re.DOTALL)
_LONG_RUN = re.compile(rb"\0(....)", re.DOTALL)


def spell(lengths: Iterable[int], first: int = EDGE) -> bytes:
    """Pulses of these lengths, of which the first takes its level as `first` says."""
    words = array("q", [length << LEVEL_BITS for length in lengths])
    if words:
        words[0] |= first
    return words.tobytes()


def lengths_of(pulses: bytes) -> list[int]:
    return [word >> LEVEL_BITS for word in array("q", pulses)]


@functools.lru_cache(maxsize=512)  # a block may use one symbol thousands of times
def _duration(symbol: bytes) -> int:
    return sum(lengths_of(symbol))


def _stretched(pulses: bytes, factor: float) -> bytes:
    words = (divmod(word, 1 << LEVEL_BITS) for word in array("q", pulses))
    return array("q", [round(length * factor) << LEVEL_BITS | level for length, level in words]).tobytes()


class Segment(Protocol):
    @property
    def tstates(self) -> int: ...

    @property
    def pulse_count(self) -> int:
        """How many pulses it has, to estimate the cost of playing it. An upper bound will do."""

    def chunk(self, number: int) -> bytes | None:
        """The pulses of one chunk, or None past the last."""

    def stretched(self, factor: float) -> "Segment": ...


@attrs.frozen
class Tone:
    length: int
    pulse_count: int

    @property
    def tstates(self) -> int:
        return self.length * self.pulse_count

    def chunk(self, number: int) -> bytes | None:
        left = self.pulse_count - number * CHUNK
        return spell([self.length]) * min(left, CHUNK) if left > 0 else None

    def stretched(self, factor: float) -> "Tone":
        return Tone(round(self.length * factor), self.pulse_count)


@attrs.frozen
class Pulses:
    """A few pulses, already spelled out."""

    pulses: bytes

    @functools.cached_property
    def tstates(self) -> int:
        return sum(lengths_of(self.pulses))

    @property
    def pulse_count(self) -> int:
        return len(self.pulses) // PULSE_BYTES

    def chunk(self, number: int) -> bytes | None:
        return None if number else self.pulses

    def stretched(self, factor: float) -> "Pulses":
        return type(self)(_stretched(self.pulses, factor))


@attrs.frozen
class Silence(Pulses):
    """Pulses that carry nothing: a pause, or a change of level."""


def level_due(high: bool) -> Silence:
    """Makes the next pulse high or low."""
    return Silence(spell([0], LOW if high else HIGH))


SAME_LEVEL_DUE = Silence(spell([0]))


def pause(milliseconds: int) -> tuple[Segment, ...]:
    """A TZX pause: a millisecond that completes the last edge, then low. The next pulse is low too."""
    if not milliseconds:
        return ()
    return (Silence(spell([TSTATES_PER_MS]) + spell([(milliseconds - 1) * TSTATES_PER_MS, 0], LOW)),)


def with_first_edge(silence: bytes, level: int, last_heard: int) -> bytes:
    """Make sure that a silence, which follows `level`, begins with an edge away from `last_heard`.

    Without that edge the last pulse of a block would never end, and a loader would miss the last bit.
    """
    length, rule = divmod(array("q", silence)[0], 1 << LEVEL_BITS)
    if (level ^ 1, level, 0, 1)[rule] != last_heard:
        return silence
    brief = min(length, TSTATES_PER_MS)
    away = spell([brief], LOW if last_heard else HIGH)
    return away + spell([length - brief]) + silence[PULSE_BYTES:]


@attrs.frozen
class Symbols:
    """`count` symbols of `width` bits each, high bits first, and the pulses for each value of a symbol."""

    alphabet: tuple[bytes, ...]
    data: bytes
    count: int
    width: int = 1

    def values(self, number: int) -> Sequence[int]:
        """The symbols of one chunk."""
        count = min(self.count - number * CHUNK, CHUNK)
        if not self.width:
            return bytes(count)
        size = CHUNK * self.width // 8
        data = self.data[number * size : (number + 1) * size]
        bits = format(int.from_bytes(data), f"0{8 * len(data)}b")[: count * self.width]
        if self.width == 1:
            return bits.encode().translate(_BIT_VALUES)
        return [int(bits[at : at + self.width], 2) for at in range(0, len(bits), self.width)]

    @functools.cached_property
    def census(self) -> dict[int, int]:
        """How often each value occurs."""
        if not self.width:
            return {0: self.count}
        if self.width == 1:
            ones = (int.from_bytes(self.data) >> (8 * len(self.data) - self.count)).bit_count()
            return {0: self.count - ones, 1: ones}
        return Counter(itertools.chain.from_iterable(map(self.values, range(-(-self.count // CHUNK)))))

    @property
    def tstates(self) -> int:
        return sum(_duration(self.alphabet[value]) * times for value, times in self.census.items())

    @property
    def pulse_count(self) -> int:
        sizes = [max(1, len(symbol) // PULSE_BYTES) for symbol in self.alphabet]
        return sum(sizes[value] * times for value, times in self.census.items())

    @functools.cached_property
    def bit_lengths(self) -> tuple[int, int] | None:
        """The pulse lengths for 0 and 1 if each bit is two equal pulses, as the ROM saves it."""
        if self.width != 1 or not all(self.alphabet):
            return None
        zero, one = (lengths_of(symbol)[0] for symbol in self.alphabet)
        return (zero, one) if self.alphabet == (spell([zero, zero]), spell([one, one])) else None

    def chunk(self, number: int) -> bytes | None:
        left = self.count - number * CHUNK
        if left <= 0:
            return None
        if self.width == 1 and left >= CHUNK:  # most of any tape, so it goes a byte at a time
            data = self.data[number * CHUNK // 8 : (number + 1) * CHUNK // 8]
            return b"".join(map(_pulses_for_bytes(*self.alphabet).__getitem__, data))
        return b"".join(map(self.alphabet.__getitem__, self.values(number)))

    def stretched(self, factor: float) -> "Symbols":
        return attrs.evolve(self, alphabet=tuple(_stretched(symbol, factor) for symbol in self.alphabet))


@functools.lru_cache(maxsize=2)
def _pulses_for_bytes(zero: bytes, one: bytes) -> tuple[bytes, ...]:
    return tuple(map(b"".join, itertools.product((zero, one), repeat=8)))


def bits(zero: int, one: int, data: bytes, count: int) -> Symbols:
    """Data in the ROM's manner: two equal pulses a bit."""
    return Symbols((spell([zero, zero]), spell([one, one])), data, count)


@attrs.frozen
class Recording:
    """Pulse lengths in samples, coded as in CSW: a byte each, or a zero and then four bytes."""

    rate: int
    chunks: tuple[bytes, ...]

    @classmethod
    def from_runs(cls, rate: int, runs: bytes) -> "Recording":
        chunks, at = [], 0
        while found := _RUN_LENGTH_CHUNK.match(runs, at):
            chunks.append(found[0])
            at = found.end()
        return cls(rate, tuple(chunks))

    @functools.cached_property
    def tstates(self) -> int:
        return sum(sum(_samples(chunk)) * TSTATES_PER_SECOND // self.rate for chunk in self.chunks)

    @property
    def pulse_count(self) -> int:
        return sum(map(len, self.chunks))

    def chunk(self, number: int) -> bytes | None:
        if number >= len(self.chunks):
            return None
        # Rounding each edge's time, not each length, keeps the error from adding up.
        samples = itertools.accumulate(_samples(self.chunks[number]), initial=0)
        edges = [sample * TSTATES_PER_SECOND // self.rate for sample in samples]
        return spell([end - start for start, end in itertools.pairwise(edges)])

    def stretched(self, factor: float) -> "Recording":
        return Recording(round(self.rate / factor), self.chunks)


def _samples(runs: bytes) -> list[int]:
    samples: list[int] = []
    for is_long, part in zip(itertools.cycle((False, True)), _LONG_RUN.split(runs)):
        if is_long:
            samples.append(int.from_bytes(part, "little"))
        else:
            samples += part
    return samples
