"""Reading blocks in the ROM's manner out of bare pulses, as from a recording.

Like the ROM, this times pulses in pairs, so that it does not matter if the high ones have grown at the
expense of the low.
"""

from array import array

import numpy as np
from numpy.typing import NDArray

from zxplug_tape._model.blocks import ONE, PILOT, ZERO

_PILOT_PAIRS = 3700, 6000  # T-states
_LEAST_PILOT = 256  # pulses
_LONGEST_SYNC = 1200
_BIT_PAIRS = 900, 3900  # at the ROM's own speed
_CLICKS = 64  # pulses between blocks that are taken for noise

_Lengths = NDArray[np.int64]


def decode(pulses: "array[int]") -> tuple[list[tuple[bytes, int, int, int]], bool]:
    """Each block with the times of its leader, sync and end, and whether there is nothing else but clicks."""
    lengths = np.frombuffer(pulses, np.int64)
    times = np.concatenate(([0], lengths.cumsum()))
    leaders = _leaders(lengths)
    blocks, read_to, most_unread = [], 0, 0
    for (first, sync), (limit, _) in zip(leaders, [*leaders[1:], (len(lengths), 0)], strict=False):
        if sync + 2 >= limit or lengths[sync] > _LONGEST_SYNC:
            continue
        speed = float(np.median(lengths[first : sync - 1] + lengths[first + 1 : sync])) / (2 * PILOT)
        if data := _bytes(lengths[sync + 2 : limit + 1] / speed):
            end = sync + 2 + 16 * len(data)
            most_unread, read_to = max(most_unread, first - read_to), end
            # The last pulse may run on into the gap.
            blocks.append((data, int(times[first]), int(times[sync]), int(times[end - 1] + lengths[end - 2])))
    return blocks, bool(blocks) and max(most_unread, len(lengths) - read_to) <= _CLICKS


def _leaders(lengths: _Lengths) -> list[tuple[int, int]]:
    """The numbers of each leader's first pulse, and of the pulse after its last."""
    pairs = lengths[:-1] + lengths[1:]
    fitting = np.concatenate(([False], (pairs > _PILOT_PAIRS[0]) & (pairs < _PILOT_PAIRS[1]), [False]))
    runs = np.flatnonzero(fitting[1:] != fitting[:-1]).reshape(-1, 2)
    return [(first, last + 1) for first, last in runs[runs[:, 1] - runs[:, 0] >= _LEAST_PILOT].tolist()]


def _bytes(lengths: NDArray[np.float64]) -> bytes:
    firsts, seconds = lengths[:-1:2], lengths[1::2]
    pairs = firsts + seconds
    misfits = np.flatnonzero((pairs < _BIT_PAIRS[0]) | (pairs > _BIT_PAIRS[1]))
    count = int(misfits[0]) if len(misfits) else len(pairs)
    if count % 8 == 7 and count < len(pairs) and 2 * firsts[count] <= _BIT_PAIRS[1]:
        pairs[count] = 2 * firsts[count]  # no edge ended the last pulse
        count += 1
    return np.packbits(pairs[: count - count % 8] > ZERO + ONE).tobytes()
