"""When the ULA does what, in T-states from the start of the interrupt, and the tables that follow from it."""

import functools
from array import array

import attrs

PAPER_LINES, BORDER_LINES, LEFT_BORDER_TSTATES = 192, 48, 24
ATTRIBUTES = 0x1800  # offset in the screen bank
SCREEN_BYTES = 0x1B00
_FETCH_TSTATES = 128  # of each paper line, in groups of 8 that fetch two cells
_WAITS = bytes([6, 5, 4, 3, 2, 1, 0, 0])
# Which T-states of a port cycle wait: for an ordinary port, the ULA's own, one whose address looks like
# contended memory, and one that is both.
PORT_WAITS = bytes([0b0000, 0b0010, 0b1111, 0b0011])


@attrs.frozen
class Timing:
    line: int
    lines: int
    paper: int  # the first paper pixel is drawn; contention starts 1 earlier, the first fetch is 2 later
    interrupt: int  # how long the line stays active
    contends: bool = True
    floats: bool = True  # an unclaimed port reads what is being fetched

    @property
    def frame(self) -> int:
        return self.line * self.lines


MODELS = {
    "48k": Timing(line=224, lines=312, paper=14336, interrupt=32),
    "128k": Timing(line=228, lines=311, paper=14362, interrupt=36),
}


def pixel_row(y: int) -> int:
    """The offset of paper line `y`, whose bits the ULA takes in the order third, row in cell, cell."""
    return (y & 0xC0) << 5 | (y & 0x07) << 8 | (y & 0x38) << 2


@functools.cache
def contention(timing: Timing) -> bytes:
    if not timing.contends:
        return bytes(timing.frame)
    line = (_WAITS * (_FETCH_TSTATES // 8)).ljust(timing.line, b"\0")
    return (bytes(timing.paper - 1) + line * PAPER_LINES).ljust(timing.frame, b"\0")


@functools.cache
def fetches(timing: Timing) -> "array[int]":
    """The offset that the ULA reads in each T-state, or -1: pixels, attribute, pixels, attribute, 4 idle."""
    offsets = array("h", [-1]) * timing.frame
    for y in range(PAPER_LINES if timing.floats else 0):
        start = timing.paper + 2 + y * timing.line
        pixels, colours = pixel_row(y), ATTRIBUTES + (y >> 3) * 32
        for phase, first in enumerate((pixels, colours, pixels + 1, colours + 1)):
            offsets[start + phase : start + _FETCH_TSTATES : 8] = array("h", range(first, first + 32, 2))
    return offsets
