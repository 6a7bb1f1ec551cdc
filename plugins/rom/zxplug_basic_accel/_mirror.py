# cython: infer_types=True
# ruff: noqa: F403, F405
"""Copying the machine's memory into the interpreter's flat 64K, and back."""

import itertools

from zxplug.bus import Bus
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


class Mirror:
    """`home_offset` and `basic_offset` say where two ROMs lie in the bus's store: the one with the statement
    loop, which is paged in between statements, and the one with the routines, which the copy shows."""

    def __init__(self, bus: Bus, guest: Guest, home_offset: int, basic_offset: int) -> None:
        self._bus = bus
        self._guest = guest
        self._home_offset = home_offset
        self._basic_offset = basic_offset
        self._offsets = [-1] * 256  # the bus's page table when it was last surveyed
        self._runs: list[tuple[int, int, int, bool]] = []  # first page, count, place in the store, writable
        self._usable = False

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
            count = 1
            if page < 255 and offset == self._offsets[page + 1] and writable == self._runs[0][3]:
                count += self._runs.pop(0)[1]
            self._runs.insert(0, (page, count, offset + (page << 8), writable))
            if not writable:
                self._guest.ram_top = page << 8
        self._usable = whole_rom and not _overlap(self._runs)

    def copy_rom(self) -> None:
        self._guest.load_pages(0, ROM_SIZE >> 8, self._bus.store, self._basic_offset)

    def copy_in(self) -> None:
        for page, count, offset, _ in self._runs:
            self._guest.load_pages(page, count, self._bus.store, offset)

    def copy_out(self) -> None:
        for page, count, offset, writable in self._runs:
            if writable:
                self._guest.store_pages(page, count, self._bus.store, offset)


def _overlap(runs: list[tuple[int, int, int, bool]]) -> bool:
    spans = sorted((offset, offset + (count << 8)) for _, count, offset, writable in runs if writable)
    return any(later[0] < earlier[1] for earlier, later in itertools.pairwise(spans))
