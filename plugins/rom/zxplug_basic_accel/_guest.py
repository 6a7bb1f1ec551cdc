# cython: infer_types=True
# ruff: noqa: F403, F405
"""The first layer of the interpreter: the guest's memory, and the right to give a statement up.

Each layer is a class in a file of its own that adds some of the ROM's routines, under their names, to the
layer before. A routine makes the writes that the ROM makes, in its order, scraps included. It handles only
what succeeds: for a report, a hook or an odd state it raises `Declined`, and the statement is undone.
"""

from zxplug.bus import Bus
from zxplug_basic_accel._names import *
from zxplug_fp_accel.stack import Stack


class Declined(Exception):
    """This statement is the ROM's."""


class Guest(Stack):
    """`ch_add`, `end` and `numeric` hold CH-ADD, STKEND and bit 6 of FLAGS, from `load` until `flush`."""

    def __init__(self, bus: Bus) -> None:
        super().__init__(bus)
        self.barred = bytearray(ROM_SIZE)  # by a routine's address: something there is hooked or patched
        self.barred_literals = bytearray(256)
        self.in_editor_rom = False  # 128 BASIC's statement loop is running
        self.ch_add = 0
        self.numeric = False
        self.sp = 0
        self.ceiling = 0  # from here to SP the ROM may have its stack, or find too little room
        self.lowest_ceiling = 0
        self.levels = 0
        self.work = 0  # T-states
        self.frame_end = 0
        self.port_reads: list[tuple[int, int]] | None = None  # kept for verifying
        self._rewirings = -1
        self._listeners: list[tuple[int, int]] = []

    def load(self) -> None:
        self.ch_add = self.word(CH_ADD)
        self.end = self.word(STKEND)
        self.numeric = self.peek(FLAGS) & NUMERIC != 0

    def flush(self) -> None:
        self.set_word(CH_ADD, self.ch_add)
        self.set_word(STKEND, self.end)
        self.change(FLAGS, NUMERIC, NUMERIC if self.numeric else 0)

    def change(self, address: int, mask: int, bits: int) -> None:
        self.poke(address, self.peek(address) & ~mask | bits & mask)

    # Giving up. Compiled, `enter` and `require` are the copies in _program.pxd: change both.

    def decline(self) -> None:
        raise Declined

    def enter(self, routine: int) -> None:
        """Begin to stand in for one of the ROM's routines."""
        self.work += ROUTINE_TSTATES
        if self.barred[routine & 0x3FFF] or self.work > MOST_TSTATES:
            self.decline()

    def require(self, condition: bool) -> None:
        if not condition:
            self.decline()

    def require_own(self, address: int, length: int) -> None:
        """The bytes must lie where BASIC keeps its program, variables and workspace."""
        if length and (address < AFTER_SYSTEM_VARIABLES or address + length > self.ceiling):
            self.decline()

    def require_steady(self, address: int, length: int) -> None:
        """The bytes must be none that the ROM alone would be changing, in mid-statement."""
        stop = address + length
        self.require(stop <= self.ceiling or address >= self.sp)
        self.require(stop <= T_ADDR or address >= T_ADDR + 2)
        self.require(not self.in_editor_rom or stop <= PAGING_VARIABLES or address >= SYSTEM_VARIABLES)

    def test_room(self, length: int) -> None:
        if self.end + length > self.ceiling:
            self.decline()

    def descend(self) -> None:
        """Go one level deeper into an expression."""
        self.levels += 1
        self.ceiling -= BYTES_PER_LEVEL
        self.lowest_ceiling = min(self.lowest_ceiling, self.ceiling)
        if self.levels > MOST_LEVELS or self.end > self.ceiling:
            self.decline()

    def ascend(self) -> None:
        self.levels -= 1
        self.ceiling += BYTES_PER_LEVEL

    def port_in(self, port: int) -> int:
        """A read cannot be undone, so it is the ROM's if a watchpoint or a device might count it."""
        bus = self.bus
        if self._rewirings != bus.rewirings:
            self._rewirings = bus.rewirings
            self._listeners = _listeners(bus)
        for mask, match in self._listeners:
            self.require(port & mask != match)
        self.require(bus.tstates < self.frame_end)  # or the interrupt would pass unseen
        value = bus.port_in(port)
        if self.port_reads is not None:
            self.port_reads.append((port, value))
        return value

    # Making and taking back room

    def move(self, source: int, target: int, length: int) -> None:
        self.require_own(source, length)
        self.require_own(target, length)
        self.work += length >> 2
        self.ldir(source, target, length)

    def move_up(self, source: int, target: int, length: int) -> None:
        self.require_own(source, length)
        self.require_own(target, length)
        self.work += length >> 2
        self.lddr(source, target, length)

    def pointers(self, place: int, distance: int) -> None:
        """Move those of the fourteen pointers that are past `place`."""
        self.require(place < self.end)
        self.set_word(CH_ADD, self.ch_add)
        for index in range(13):
            pointer = self.word(VARS + 2 * index)
            if pointer > place:
                self.set_word(VARS + 2 * index, pointer + distance)
        self.ch_add = self.word(CH_ADD)
        self.end += distance
        self.work += 8 * ROUTINE_TSTATES

    def make_room(self, place: int, length: int) -> None:
        """Open a gap of `length` bytes at `place`."""
        self.enter(MAKE_ROOM)
        self.test_room(length)
        self.move_up(place, place + length, self.end + 1 - place)
        self.pointers(place, length)

    def reclaim(self, place: int, length: int) -> None:
        self.enter(RECLAIM_2)
        self.require(place + length < self.end)
        self.move(place + length, place, self.end + 1 - place)  # the ROM copies `length` bytes too many
        self.pointers(place, -length)

    def bc_spaces(self, length: int) -> int:
        """Add to the end of the workspace, and return where the new bytes start."""
        self.enter(RESERVE)
        worksp, start = self.word(WORKSP), self.word(STKBOT)
        self.make_room(start - 1, length)
        self.set_word(WORKSP, worksp)
        return start


def _listeners(bus: Bus) -> list[tuple[int, int]]:
    """The mask and match of each port watchpoint, and of each handler but those on the ULA's own port."""
    listeners = []
    for tap in bus.taps():
        on_ula_port = tap.mask & 1 and not tap.match & 1
        if tap.cycle == "in" or (tap.kind == "in" and tap.handler is not None and not on_ula_port):
            listeners.append((tap.mask, tap.match))
    return listeners
