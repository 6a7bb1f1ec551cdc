"""The counters that the Z80 fills while `core.count_into(tally)` is in force. The analyser builds on this.

Arrays are indexed by place: a byte's offset in `bus.store`, which tells banks apart. They span the whole
store, so no index needs checking. That takes only address space, until an entry is written.
"""

import itertools
import mmap
import struct
from typing import Any

from zxplug_z80._names import *

__all__ = ["Tally", "zeros"]  # the type is public; its fields are for compiled plugins, and may change

_STARTS = itertools.cycle([step * 1472 % 4096 for step in range(64)])


def zeros(typecode: Any, length: int) -> Any:
    """A memoryview of numbers that start as 0, and take no memory until they are written."""
    # If all began on a page boundary, entries with the same index would compete in the host's cache.
    start = next(_STARTS)
    pages = mmap.mmap(-1, start + length * struct.calcsize(typecode), access=mmap.ACCESS_COPY)
    return memoryview(pages)[start:].cast(typecode)


class Tally:
    """Counts by place. A subclass also follows the flow of control, in the three methods at the end."""

    def __init__(self, places: int) -> None:
        self.places = places
        self.running = 0  # the place of the instruction that is running
        self.flow = MOVED  # how control left the last instruction: see _names.py
        self.pc = self.sp = 0  # the registers when the processor last stopped, to tell if Python set them
        self.renew()

    def renew(self) -> None:
        """Start again with new arrays. The old ones are left as they are, for whoever holds them."""
        # Four numbers for each place, side by side so that the run loop finds them with one look-up: the RUNS
        # of the instruction that starts there, its TSTATES, the JUMPS that its condition allowed, its REGION.
        self.cells = zeros("q", 4 * self.places)
        self.readers = zeros("i", self.places)  # the place of the last instruction to read it as data, or 0
        self.writers = zeros("i", self.places)
        self.addresses = zeros("h", 0x10000)  # by address: 1 if an instruction has started there
        self.region = -1

    def arrive(self, pc: int, place: int) -> int:
        """Called before an instruction, if the REGION of its place differs from `region`.

        So a subclass that numbers the regions hears only of moves between them. The processor sets `region`
        to -1 whenever `flow` is other than ONWARD.
        """
        self.flow = ONWARD
        self.region = self.cells[4 * place + REGION]
        return 0

    def interrupt(self, pc: int) -> int:
        """Called before an interrupt is taken, and after `arrive` for the instruction that it delays."""
        return 0

    def halt(self) -> int:
        """Called once or more while the processor waits in HALT. The next `arrive` ends the wait."""
        return 0
