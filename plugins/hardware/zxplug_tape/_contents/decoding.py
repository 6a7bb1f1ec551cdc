"""Decoding blocks in the ROM's format from bare pulses, such as those of a recording.

Like the ROM, this times pulses in pairs, so that it does not matter if the high ones have grown at the
expense of the low.
"""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxplug_tape._model.blocks import ONE, PILOT, ZERO
from zxplug_tape._model.saving import parity

_PILOT_PAIRS = 3700, 6000  # T-states
_LEAST_PILOT = 256  # pulses
_LONGEST_SYNC = 1200
_BIT_PAIRS = 900, 3900  # at the ROM's own speed
_JITTER = 0.2  # of a bit's length, for nine bits in ten; a recording at 11 kHz stays within it
_SPEED_ERROR = 0.1  # more than a tape's motor accounts for
_LEAST_CONTRAST = 1.4  # between the lengths of a 1 and a 0
_CLICKS = 64  # pulses between blocks that are taken for noise

_Lengths = NDArray[np.int64]


class Heard(NamedTuple):
    data: bytes
    leader: int  # this and the next two are in T-states
    sync: int
    end: int
    readable: bool  # by the ROM
    turbo: bool


def decode(pulses: "array[int]") -> tuple[list[Heard], bool]:
    """The blocks that the pulses encode, and whether the rest is only clicks."""
    lengths = np.frombuffer(pulses, np.int64)
    times = np.concatenate(([0], lengths.cumsum()))
    leaders = _leaders(lengths)
    blocks, read_to, most_unread = [], 0, 0
    for (first, sync), (limit, _) in zip(leaders, [*leaders[1:], (len(lengths), 0)], strict=False):
        if sync + 2 >= limit or lengths[sync] > _LONGEST_SYNC:
            continue
        speed = float(np.median(lengths[first : sync - 1] + lengths[first + 1 : sync])) / (2 * PILOT)
        pairs = _bit_pairs(lengths[sync + 2 : limit + 1] / speed)
        if len(pairs):
            data, readable, turbo = _read(pairs, speed)
            end = sync + 2 + 2 * len(pairs)
            most_unread, read_to = max(most_unread, first - read_to), end
            # The last pulse may run on into the gap.
            last = int(times[end - 1] + lengths[end - 2])
            blocks.append(Heard(data, int(times[first]), int(times[sync]), last, readable, turbo))
    return blocks, bool(blocks) and max(most_unread, len(lengths) - read_to) <= _CLICKS


def _leaders(lengths: _Lengths) -> list[tuple[int, int]]:
    """The numbers of each leader's first pulse, and of the pulse after its last."""
    pairs = lengths[:-1] + lengths[1:]
    fitting = np.concatenate(([False], (pairs > _PILOT_PAIRS[0]) & (pairs < _PILOT_PAIRS[1]), [False]))
    runs = np.flatnonzero(fitting[1:] != fitting[:-1]).reshape(-1, 2)
    return [(first, last + 1) for first, last in runs[runs[:, 1] - runs[:, 0] >= _LEAST_PILOT].tolist()]


def _bit_pairs(lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """The length of each bit, for as many whole bytes as there are."""
    firsts, seconds = lengths[:-1:2], lengths[1::2]
    pairs = firsts + seconds
    misfits = np.flatnonzero((pairs < _BIT_PAIRS[0]) | (pairs > _BIT_PAIRS[1]))
    count = int(misfits[0]) if len(misfits) else len(pairs)
    if count % 8 == 7 and count < len(pairs) and 2 * firsts[count] <= _BIT_PAIRS[1]:
        pairs[count] = 2 * firsts[count]  # no edge ended the last pulse
        count += 1
    return pairs[: count - count % 8]


def _read(pairs: NDArray[np.float64], speed: float) -> tuple[bytes, bool, bool]:
    """The bytes, whether the ROM would get the same, and whether their timings are other than its own.

    To the ROM a fast enough block is all zeros, and so has a good checksum.
    """
    bits = by_rom = pairs > ZERO + ONE
    ratios = pairs / np.where(by_rom, 2 * ONE, 2 * ZERO)
    misfit = np.percentile(np.abs(ratios - 1), 90) > _JITTER
    shortest, longest = np.percentile(pairs, (0.1, 99.9))
    sound = by_rom.any() and not parity(np.packbits(by_rom).tobytes())
    if misfit and not sound and longest > shortest * _LEAST_CONTRAST:
        bits = pairs > (shortest + longest) / 2
    turbo = misfit or abs(ratios.mean() * speed - 1) > _SPEED_ERROR
    return np.packbits(bits).tobytes(), np.array_equal(bits, by_rom), bool(turbo)
