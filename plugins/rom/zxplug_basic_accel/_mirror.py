# cython: infer_types=True
# ruff: noqa: F403, F405
"""Copying the machine's memory into the interpreter's flat 64K, and back.

A stretch may be a single statement, and copying all of RAM would then take longer than running it. So at
first only two parts are copied: everything up to the calculator's stack, and the pages around SP. The rest
follows if a statement reaches for it.
"""

import itertools

from zxplug.bus import Bus
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *

_MARGIN = 0x400  # more than any routine touches above the last address that it gave `Guest.reach`
_ROOM_TO_GROW = 0x400  # for the variables, workspace and calculator's stack


class Mirror:
    """`home_offset` and `basic_offset` say where two ROMs lie in the bus's store: the one with the statement
    loop, which is paged in between statements, and the one with the routines, which the copy shows."""

    def __init__(self, bus: Bus, guest: Guest, home_offset: int, basic_offset: int) -> None:
        self._bus = bus
        self._guest = guest
        self._home_offset = home_offset
        self._basic_offset = basic_offset
        self._offsets = [-1] * 256  # the bus's page table when it was last surveyed
        self._runs: list[tuple[int, int, int, bool]] = []  # start page, stop page, offset, writable
        self._usable = False
        # The copy holds the pages below `_low_stop`, and those from `_stack_start` to `_stack_stop`.
        self._low_stop = self._stack_start = self._stack_stop = 0
        self._guest.copy_rest = self.copy_rest

    def can_copy(self) -> bool:
        """Whether the whole of the ROM is there, with nothing over it, and no RAM is at two addresses."""
        changes = 0
        for page in range(256):
            changes |= self._offsets[page] ^ self._bus.read_offset[page]
        if changes:
            self._survey()
        return self._usable

    def _survey(self) -> None:
        """Find the runs of pages above the ROM that lie together in the store."""
        bus = self._bus
        whole_rom = True
        self._runs = []
        self._guest.ram_top = 0x10000
        for page in range(255, -1, -1):
            offset = self._offsets[page] = bus.read_offset[page]
            writable = offset == bus.write_offset[page]
            if page < ROM_SIZE >> 8:
                whole_rom = whole_rom and offset == self._home_offset
                continue
            stop = page + 1
            if page < 255 and offset == self._offsets[page + 1] and writable == self._runs[0][3]:
                stop = self._runs.pop(0)[1]
            self._runs.insert(0, (page, stop, offset, writable))
            if not writable:
                self._guest.ram_top = page << 8
        self._usable = whole_rom and not _overlap(self._runs)

    def copy_rom(self) -> None:
        self._guest.load_pages(0, ROM_SIZE >> 8, self._bus.store, self._basic_offset)

    def copy_in(self, sp: int) -> None:
        guest, bus = self._guest, self._bus
        guest.copied_to = (bus.peek(STKEND) | bus.peek(STKEND + 1) << 8) + _ROOM_TO_GROW
        guest.copied_to = max(guest.copied_to, AFTER_SYSTEM_VARIABLES)
        self._stack_start, self._stack_stop = (sp >> 8) - 1, (sp >> 8) + 2
        self._low_stop = (guest.copied_to + _MARGIN >> 8) + 1
        self._load(0, self._low_stop)
        self._load(self._stack_start, self._stack_stop)

    def copy_rest(self) -> None:
        self._load(self._low_stop, self._stack_start)
        self._load(max(self._low_stop, self._stack_stop), 256)
        self._low_stop, self._guest.copied_to = 256, NO_LIMIT

    def copy_out(self) -> None:
        self._store(0, self._low_stop)
        self._store(self._stack_start, self._stack_stop)

    def _load(self, start: int, stop: int) -> None:
        """Copy in the pages from `start` up to `stop`, but for those of the ROM."""
        for run_start, run_stop, offset, _ in self._runs:
            first, last = max(start, run_start), min(stop, run_stop)
            if first < last:
                self._guest.load_pages(first, last - first, self._bus.store, offset + (first << 8))

    def _store(self, start: int, stop: int) -> None:
        for run_start, run_stop, offset, writable in self._runs:
            first, last = max(start, run_start), min(stop, run_stop)
            if writable and first < last:
                self._guest.store_pages(first, last - first, self._bus.store, offset + (first << 8))


def _overlap(runs: list[tuple[int, int, int, bool]]) -> bool:
    spans = sorted(
        (offset + (start << 8), offset + (stop << 8)) for start, stop, offset, writable in runs if writable
    )
    return any(later[0] < earlier[1] for earlier, later in itertools.pairwise(spans))
