"""Finding the place in the frame at which a routine takes longest, without trying every one."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

_INTERRUPT_TSTATES = 64  # a call that starts in these may take the interrupt, and so end after a later one
_STRIDE = 61  # shares no factor with the contention pattern or a line's length, so it meets every phase


class WorstCase(NamedTuple):
    """The most `tstates` that a routine takes, and the first place in the frame (`at`) found to give that."""

    tstates: int
    at: int


def find_worst_case(duration: Callable[[int], int], frame_tstates: int) -> WorstCase:
    """Find the slowest start. `duration(at)` times the routine from that T-state of the frame.

    Contention only makes the processor wait, so a call that starts later never ends sooner. That bounds the
    time of every start between two that were tried, so most such gaps need not be searched.
    """
    first = range(min(_INTERRUPT_TSTATES, frame_tstates))
    starts = sorted({*first, *range(0, frame_tstates, _STRIDE), frame_tstates - 1})
    taken = {at: duration(at) for at in starts}
    worst = max((WorstCase(tstates, at) for at, tstates in taken.items()), key=lambda case: case.tstates)
    if min(taken.values()) == worst.tstates:  # it takes the same time at every start
        return worst

    def gap(early: int, late: int) -> tuple[int, int, int]:
        """A heap entry: the longest that a start in this gap could take, negated, and the gap's ends."""
        return early + 1 - late - taken[late], early, late

    gaps = sorted(map(gap, starts, starts[1:]))
    while gaps and -gaps[0][0] > worst.tstates:
        _, early, late = heapq.heappop(gaps)
        if late - early > 1:
            middle = (early + late) // 2
            taken[middle] = duration(middle)
            if taken[middle] > worst.tstates:
                worst = WorstCase(taken[middle], middle)
            heapq.heappush(gaps, gap(early, middle))
            heapq.heappush(gaps, gap(middle, late))
    return worst
