"""Copying what a Z80 can see from one bus to another. Compiled, since verifying does this for every call."""

from array import array
from typing import Any

import zxplug

PAIRS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix", "iy")
REGISTERS = (*PAIRS, "sp", "pc", "i", "im", "iff1", "iff2")
"""The registers that verifying compares, in the order of `Moment.registers`."""
_COMPARED = len(REGISTERS)
_PAGES = 256

Layout = tuple[bytes, tuple[bool, ...]]
"""The place in the store of each page, ignoring overlays; and whether each overlay is active."""


class Moment:
    """The registers, memory and paging at one moment, with nothing of any device but its paging latches."""

    def __init__(self) -> None:
        self.registers = array("I", [0] * _COMPARED)
        self.r = self.memptr = self.q = self.tstates = 0
        self.halted = False
        self.memory = bytearray()
        self.layout: Layout = (b"", ())
        self.latches: tuple[int, ...] = ()

    def register(self, name: str) -> int:
        return self.registers[REGISTERS.index(name)]


class Board:
    """A Z80 and its bus: the machine's own, or a spare pair that has the same banks in the same order."""

    def __init__(self, core: Any) -> None:
        self.core = core
        self.bus = core.bus
        self.memory = self.ram = memoryview(b"")
        self._banks = self._first_place = 0
        self._offsets = array("i", [0] * _PAGES)
        self._layout: Layout = (b"", ())
        self._scratch = bytearray()
        self._own_registers = array("I", [0] * _COMPARED)

    def _find_banks(self) -> None:
        """Banks lie one after another in the store, so one view covers them all, and one the RAM."""
        banks = list(self.bus.banks.values())
        self._banks, self._first_place = len(banks), banks[0].offset if banks else 0
        store = memoryview(self.bus.store)
        self.memory, self.ram = _span(store, banks), _span(store, [each for each in banks if each.writable])

    def save(self, moment: Moment) -> None:
        if self._banks != len(self.bus.banks):
            self._find_banks()
        core = self.core
        self._read_registers(moment.registers)
        moment.r, moment.memptr, moment.q, moment.halted = core.get_r(), core.memptr, core.q, core.halted
        moment.tstates = self.bus.tstates
        moment.layout = self.layout()
        if len(moment.memory) != len(self.memory):
            moment.memory = bytearray(len(self.memory))
        memoryview(moment.memory)[:] = self.memory

    def load(self, moment: Moment) -> None:
        if self._banks != len(self.bus.banks):
            self._find_banks()
        core, values = self.core, moment.registers
        core.slots[7], core.slots[6] = values[0] >> 8, values[0] & 0xFF
        for pair in range(3):
            core.slots[2 * pair], core.slots[2 * pair + 1] = values[1 + pair] >> 8, values[1 + pair] & 0xFF
        core.af_alt, core.bc_alt, core.de_alt, core.hl_alt = values[4], values[5], values[6], values[7]
        core.slots[8], core.slots[9] = values[8] >> 8, values[8] & 0xFF
        core.slots[10], core.slots[11] = values[9] >> 8, values[9] & 0xFF
        core.sp, core.pc, core.i, core.im = values[10], values[11], values[12], values[13]
        core.iff1, core.iff2 = values[14] != 0, values[15] != 0
        core.memptr, core.q, core.halted = moment.memptr, moment.q, moment.halted
        core.set_r(moment.r)
        self.bus.tstates = moment.tstates
        self.memory[: len(moment.memory)] = moment.memory
        self.set_layout(moment.layout)

    def _read_registers(self, values: Any) -> None:
        core = self.core
        values[0] = core.slots[7] << 8 | core.slots[6]  # the slots hold B C D E H L F A, then IX and IY
        for pair in range(3):
            values[1 + pair] = core.slots[2 * pair] << 8 | core.slots[2 * pair + 1]
        values[4], values[5], values[6], values[7] = core.af_alt, core.bc_alt, core.de_alt, core.hl_alt
        values[8] = core.slots[8] << 8 | core.slots[9]
        values[9] = core.slots[10] << 8 | core.slots[11]
        values[10], values[11], values[12], values[13] = core.sp, core.pc, core.i, core.im
        values[14], values[15] = core.iff1, core.iff2

    def same_registers(self, other: "Board", ignored_bits: Any) -> bool:
        """`ignored_bits` has a mask for each of `REGISTERS`."""
        self._read_registers(self._own_registers)
        other._read_registers(other._own_registers)
        for index in range(_COMPARED):
            if (self._own_registers[index] ^ other._own_registers[index]) & ~ignored_bits[index]:
                return False
        return True

    def has_same_banks(self, other: "Board") -> bool:
        return len(self.bus.banks) == len(other.bus.banks) and len(self.bus.overlays) == len(
            other.bus.overlays
        )

    def same_layout(self, other: "Board") -> bool:
        return self.layout() == other.layout()

    def has_changed(self, address: int, since: Moment) -> bool:
        """Whether the byte that is at `address` now held something else at that moment."""
        index = self.place_of(address) - self._first_place
        return 0 <= index < len(since.memory) and since.memory[index] != self.bus.peek(address)

    def same_ram(self, other: "Board") -> bool:
        # Two memoryviews compare an item at a time. A bytearray compares with one all at once.
        if len(self._scratch) != len(self.ram):
            self._scratch = bytearray(len(self.ram))
        memoryview(self._scratch)[:] = self.ram
        return self._scratch == other.ram

    def copy_from(self, other: "Board", start: int, length: int) -> None:
        """Take these addresses' bytes from the other board, as each has its memory paged now."""
        if length > 0x100:
            self.bus.poke_range(start, other.bus.peek_range(start, length))
        else:
            for address in range(start, start + length):
                self.bus.poke(address, other.bus.peek(address))

    def place_of(self, address: int) -> int:
        """Where in the store the byte at `address` lies."""
        address &= 0xFFFF
        return int(self.bus.read_offset[address >> 8] + address)

    def layout(self) -> Layout:
        active = [overlay for overlay in self.bus.overlays if overlay.active]
        switches = tuple([overlay in active for overlay in self.bus.overlays])
        for overlay in active:  # to see what lies beneath
            overlay.active = False
        changed = False
        for page in range(_PAGES):
            offset = self.bus.read_offset[page] + (page << 8)
            changed |= offset != self._offsets[page]
            self._offsets[page] = offset
        for overlay in active:
            overlay.active = True
        if changed or switches != self._layout[1] or not self._layout[0]:
            self._layout = bytes(self._offsets), switches
        return self._layout

    def set_layout(self, layout: Layout) -> None:
        now = self.layout()
        if now != layout:
            change_layout(self.bus, now, layout)


def change_layout(bus: zxplug.Bus, before: Layout, after: Layout) -> None:
    """Map on `bus` whatever differs between two layouts, and leave the rest as it is."""
    old, new = array("i", before[0]), array("i", after[0])
    page = 0
    while page < _PAGES:
        count = 1
        if old[page] != new[page]:
            bank = next((b for b in bus.banks.values() if 0 <= new[page] - b.offset < len(b.data)), None)
            if bank is None:
                bus.unmap(page << 8, 0x100)
            else:
                offset = new[page] - bank.offset
                most = min(_PAGES - page, (len(bank.data) - offset) >> 8)
                while count < most and new[page + count] == new[page] + (count << 8):
                    count += 1
                bus.map(page << 8, bank, offset, count << 8)
        page += count
    for overlay, was_active, active in zip(bus.overlays, before[1], after[1], strict=False):
        if active != was_active:
            overlay.active = active


def _span(store: memoryview, banks: list[zxplug.Bank]) -> memoryview:
    ends = [bank.offset + len(bank.data) for bank in banks]
    return store[min([bank.offset for bank in banks], default=0) : max(ends, default=0)]
