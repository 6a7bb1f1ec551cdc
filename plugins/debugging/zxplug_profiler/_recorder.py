"""Follows the processor from routine to routine, and charges T-states to a tree of callers.

Z80 code enters routines by jumping, falling through and pushing an address to RET to, and leaves them by
dropping or swapping its return address. So pairing CALL with RET will not do. Instead each routine on the
shadow stack remembers the level of the real stack at its entry, and is over once control passes to another
routine above that level.

A place is an offset in the bus's store, so that banks are told apart. A level is SP - 1, which makes an
SP of 0 the highest. Routines are numbered from 1; node 0 is the tree's root.
"""

from array import array
from collections.abc import Callable

from zxplug.bus import Bus
from zxplug_z80.core import Core

# What an instruction may do to PC.
_PLAIN = 0
_CALL = 1
_RETURN = 2
_RETURN_IF = 3
_BRANCH = 4
_JUMP = 5
_JUMP_INDIRECT = 6

_UNKNOWN = -1
_MAX_DEPTH = 200  # beyond this, as in runaway recursion, a routine takes its caller's place
_MAX_NODES = 100_000  # beyond this, new chains of callers are merged, so that memory stays bounded


def _flow(opcode: int) -> int:
    if opcode == 0xCD or opcode & 0xC7 in (0xC4, 0xC7):
        return _CALL
    if opcode in (0x10, 0x18) or opcode & 0xE7 == 0x20 or opcode & 0xC7 == 0xC2:
        return _BRANCH
    if opcode & 0xC7 == 0xC0:
        return _RETURN_IF
    return {0xC9: _RETURN, 0xC3: _JUMP, 0xE9: _JUMP_INDIRECT}.get(opcode, _PLAIN)


def _extended(table: "array[int]", size: int, filler: int) -> "array[int]":
    return array("i", bytes(table)) + array("i", [filler]) * (size - len(table))


class Recorder:
    """`identify(address, exact)` numbers the routine there; if `exact`, only one that a symbol starts."""

    def __init__(self, bus: Bus, cpu: Core, identify: Callable[[int, bool], int], overflow: int) -> None:
        self.parents = [0]  # these three are indexed by node
        self.routines = [0]
        self.tstates = [0]
        self.calls: list[int] = []  # by routine; whoever numbers routines keeps it long enough
        self._bus = bus
        self._cpu = cpu
        self._identify = identify
        self._overflow = overflow
        self._last_spanned = 0
        self._children: dict[int, int] = {}
        self._flows = bytes([_flow(opcode) for opcode in range(256)])

        self._spans = array("i", [0])  # by place: the routine that spans it, where that is known
        self._starts = array("i", [_UNKNOWN])  # the routine that starts there; 0 for none
        self._resumes = array("i", [0])  # the routine that a return there goes back to
        self._cover_banks()
        self._stack_routines = array("i", [0]) * (_MAX_DEPTH + 1)
        self._stack_nodes = array("i", [0]) * (_MAX_DEPTH + 1)
        self._stack_levels = array("i", [0x10000]) * (_MAX_DEPTH + 1)

    def _cover_banks(self) -> None:
        banks = self._bus.banks
        places = max([0x100] + [bank.offset + len(bank.data) for bank in banks.values()])
        self._spans = _extended(self._spans, places, 0)
        self._starts = _extended(self._starts, places, _UNKNOWN)
        self._resumes = _extended(self._resumes, places, 0)
        self._bank_count = len(banks)

    def span(self, routine: int, start: int, end: int) -> None:
        """Declare the places of a routine whose extent is known. These must have the lowest numbers."""
        self._last_spanned = routine
        self._starts[start] = routine
        for place in range(start, end):
            self._spans[place] = routine

    def restart(self) -> None:
        """Begin, or go on, from wherever the clock and the processor now are."""
        if len(self._bus.banks) != self._bank_count:
            self._cover_banks()
        self._depth = self._last_pc = self._last_level = 0
        self._last_flow = self._struck_pc = _UNKNOWN
        self._struck_routine = 0
        self._since = self._bus.tstates
        self._interrupts = self._cpu.interrupts
        if self._cpu.halted:  # no instruction will start until the wait is over
            self._arrive((self._cpu.pc - 1) & 0xFFFF, (self._cpu.sp - 1) & 0xFFFF)
            self._last_flow = _BRANCH

    def step(self) -> None:
        """The trap for every instruction."""
        if len(self._bus.banks) != self._bank_count:
            self._cover_banks()
        pc = self._cpu.pc
        level = (self._cpu.sp - 1) & 0xFFFF
        if self._cpu.interrupts != self._interrupts:
            self._interrupts = self._cpu.interrupts
            struck = self._stacked(level)
            self._arrive(struck, (level + 2) & 0xFFFF)
            self._struck_pc = struck
            self._struck_routine = self._stack_routines[self._depth]
            self._call(pc, level)
        else:
            self._arrive(pc, level)

        opcode = self._bus.peek(pc)
        if opcode == 0xED:
            self._last_flow = _RETURN if self._bus.peek(pc + 1) & 0xC7 == 0x45 else _PLAIN
        elif opcode | 0x20 == 0xFD:
            self._last_flow = self._flows[self._bus.peek(pc + 1)]
        else:
            self._last_flow = self._flows[opcode]
        self._last_pc = pc
        self._last_level = level

    def _arrive(self, pc: int, level: int) -> int:
        flow = self._last_flow
        risen = (level - self._last_level) & 0xFFFF
        if flow == _CALL and risen == 0xFFFE:
            self._resumes[self._place(self._stacked(level))] = self._stack_routines[self._depth]
            return self._call(pc, level)

        near = (pc - self._last_pc) & 0xFFFF <= 4 and flow != _RETURN and flow != _UNKNOWN
        # A hook that replaces a routine returns too, whatever instruction was there.
        returned = risen == 2 and flow != _UNKNOWN and (flow == _RETURN_IF or not near)
        moved = not (near or returned or flow >= _BRANCH)  # by Python, as when it calls a routine
        if moved:
            self._unwind(level + 1)
        elif returned and pc == self._struck_pc:  # no second entry, even if it is a routine's start
            self._struck_pc = _UNKNOWN
            return self._move_to(self._struck_routine, level)

        place = self._place(pc)
        current = self._stack_routines[self._depth]
        routine = self._spans[place]
        if routine == 0:
            if returned or moved or flow == _JUMP_INDIRECT or current <= self._last_spanned:
                return self._land(pc, level, moved)
            routine = self._routine_starting(pc, False) if flow == _JUMP else self._starts[place]
        if routine > 0 and (routine != current or moved or returned):
            self._move_to(routine, level)
            if self._starts[place] == routine:
                self.calls[routine] += 1
        return 0

    def _call(self, pc: int, level: int) -> int:
        caller = self._stack_routines[self._depth]
        if caller:
            self._move_to(caller, level + 2)
        place = self._place(pc)
        routine = self._spans[place] or self._routine_starting(pc, True)
        if routine != caller or self._starts[place] == routine:
            self.calls[routine] += 1
        return self._push(routine, level)

    def _land(self, pc: int, level: int, moved: bool) -> int:
        """Control has come from afar to code whose extent is not known."""
        place = self._place(pc)
        if self._resumes[place] and self._starts[place] <= 0 and not moved:
            return self._move_to(self._resumes[place], level)
        routine = self._routine_starting(pc, False)
        if routine:
            self.calls[routine] += 1
            return self._move_to(routine, level)
        self._unwind(level)
        if moved or self._stack_routines[self._depth] <= self._last_spanned:
            routine = self._identify(pc, False)
            self.calls[routine] += self._depth > 0
            self._push(routine, level)
        return 0

    def _move_to(self, routine: int, level: int) -> int:
        """Go back to `routine` if it is the one left, or led here by jumps alone; otherwise enter it."""
        self._unwind(level)
        depth = self._depth
        while depth and self._stack_routines[depth] != routine:
            depth = depth - 1 if self._stack_levels[depth - 1] == self._stack_levels[depth] else 0
        if depth == 0:
            return self._push(routine, level)
        if depth != self._depth:
            self.charge()
            self._depth = depth
        return 0

    def _routine_starting(self, pc: int, called: bool) -> int:
        place = self._place(pc)
        routine = self._starts[place]
        if routine == _UNKNOWN or (called and routine == 0):
            routine = self._starts[place] = self._identify(pc, not called)
        return routine

    def _unwind(self, level: int) -> int:
        if self._depth and self._stack_levels[self._depth] < level:
            self.charge()
            while self._depth and self._stack_levels[self._depth] < level:
                self._depth -= 1
        return 0

    def _push(self, routine: int, level: int) -> int:
        if self._depth:  # with none, the time goes to the routine that is now found
            self.charge()
        if self._depth < _MAX_DEPTH:
            self._depth += 1
        parent = self._stack_nodes[self._depth - 1]
        if len(self.parents) >= _MAX_NODES and parent << 32 | routine not in self._children:
            parent = self._node(0, self._overflow)
        node = self._node(parent, routine)
        self._stack_routines[self._depth] = routine
        self._stack_nodes[self._depth] = node
        self._stack_levels[self._depth] = level
        return 0

    def _node(self, parent: int, routine: int) -> int:
        node = self._children.get(parent << 32 | routine)
        if node is None:
            node = self._children[parent << 32 | routine] = len(self.parents)
            self.parents.append(parent)
            self.routines.append(routine)
            self.tstates.append(0)
        return node

    def charge(self) -> int:
        """Give the time not yet counted to the routine that is running."""
        if self._depth:
            self.tstates[self._stack_nodes[self._depth]] += self._bus.tstates - self._since
            self._since = self._bus.tstates
        return 0

    def _place(self, address: int) -> int:
        return self._bus.read_offset[address >> 8] + address

    def _stacked(self, level: int) -> int:
        return self._bus.peek(level + 1) | self._bus.peek(level + 2) << 8
