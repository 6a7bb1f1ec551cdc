"""Follows the processor from routine to routine, and charges T-states to a tree of callers.

Z80 code enters routines by jumping, by falling through and by pushing an address to RET to. It leaves them by
dropping or swapping its return address. So it is not enough to pair CALL with RET. Instead, each routine on
our own stack remembers the level of the real stack when it was entered. The routine is over once control
passes to another one above that level.

A place is an offset in the bus's store, which tells banks apart. A routine is known by the place where it
starts, and 0 means none. A level is SP - 1, so that an SP of 0 is the highest. A node is one chain of
callers, and node 0 is the root of the tree.
"""

from array import array
from collections.abc import Callable

from zxplug.bus import Bus
from zxplug_analyser._constants import *
from zxplug_z80.core import Core
from zxplug_z80.tally import Tally, zeros


class CallTracker:
    """Follows calls and returns, to learn who calls whom.

    Where a routine may start, it calls `discover(address, place, certain)`, which says whether one does.
    """

    def __init__(self, bus: Bus, cpu: Core, tally: Tally, discover: Callable[[int, int, bool], bool]) -> None:
        self._bus = bus
        self._cpu = cpu
        self._tally = tally
        self._discover = discover

        # By place.
        self.reentries = zeros("q", self._tally.places)  # jumps back to the start of a routine on the stack
        self._spans = zeros("i", self._tally.places)  # the routine that covers it, where its extent is known
        self._starts: memoryview = zeros("b", self._tally.places)  # UNASKED, STARTS or STARTS_NONE
        self._resumes = zeros("i", self._tally.places)  # the routine that a return there goes back to

        # By node.
        self.nodes = 1
        self.parents = zeros("i", NODE_ROOM)
        self.routines = zeros("i", NODE_ROOM)
        self.earlier_work = zeros("q", NODE_ROOM)  # T-states before the last wait in HALT
        self.waits = zeros("q", NODE_ROOM)
        self.entries = zeros("q", NODE_ROOM)
        # A node's children form a ring. Programs repeat their calls in order, so a search that starts from
        # the child last used is short. It is faster than a hash table, which misses the host's cache.
        self._last_children: memoryview = zeros("i", NODE_ROOM)
        self._next_siblings = zeros("i", NODE_ROOM)

        # By depth.
        self._depth = 0
        self._stack_routines = array("i", [0]) * (MAX_DEPTH + 1)
        self._stack_nodes = array("i", [0]) * (MAX_DEPTH + 1)
        self._stack_levels = array("i", [0x10000]) * (MAX_DEPTH + 1)

        # Here a frame means the work that the program does between two waits in HALT.
        self.frames = array("q")
        self.worst_work = self.worst_start = 0
        self.worst_nodes: dict[int, int] = {}
        self.work_start = self._since = 0
        self._work_by_node = zeros("q", NODE_ROOM)
        self._worked_nodes = zeros("i", NODE_ROOM)
        self._worked_count = 0

    def span(self, start: int, end: int) -> None:
        """Declare the places of a routine whose extent is known, as a ROM routine's is."""
        self._starts[start] = STARTS
        for place in range(start, end):
            self._spans[place] = start

    def region(self, place: int) -> int:
        """The tally's number for the region of a place. Moves within a region are of no interest here."""
        return self._spans[place] or (ROUTINE_START if self._starts[place] == STARTS else ANYWHERE)

    def restart(self) -> None:
        """Begin, or go on, from wherever the clock and the processor now are."""
        self._end_work(self.work() >= self._bus.frame_tstates)
        self._depth = self._interrupted_routine = 0
        self._interrupted_pc = -1
        self._unusual = self._lost = True  # unusual: lost, interrupting or waiting
        self._interrupting = self._waiting = False
        self._since = self.work_start = self._bus.tstates
        if self._cpu.halted:  # no instruction will start until the wait is over
            pc = (self._cpu.pc - 1) & 0xFFFF
            self.arrive(MOVED, pc, self._place(pc))

    # What the processor reports

    def arrive(self, flow: int, pc: int, place: int) -> int:
        """Nearly every move is a plain call or return, or a jump to a routine. Those take a short path."""
        level = (self._cpu.sp - 1) & 0xFFFF
        depth = self._depth
        if self._unusual or depth == 0:
            return self._arrive_anyhow(flow, pc, place, level)
        current, span = self._stack_routines[depth], self._spans[place]
        if flow == CALL:
            if self._starts[place] == STARTS and self._stack_levels[depth] >= level + 2 and place:
                self._note_return_address(current, level)
                self._push(place, level)
                self._count_call(True)
                return 0
        elif flow == RETURN:
            caller = span or self._resumes[place]
            left_one = self._stack_levels[depth] < level <= self._stack_levels[depth - 1]
            ordinary = self._starts[place] != STARTS and pc != self._interrupted_pc
            if left_one and ordinary and caller and caller == self._stack_routines[depth - 1]:
                self._charge()
                self._depth = depth - 1
                return 0
        elif span and flow != MOVED:
            if span != current:
                entered = self._move_to(span, level)
                if span == place:
                    self._count_call(entered)
            return 0
        elif flow == JUMP and self._starts[place] == STARTS_NONE and not self._spans[current]:
            return 0
        return self._arrive_anyhow(flow, pc, place, level)

    def _arrive_anyhow(self, flow: int, pc: int, place: int, level: int) -> int:
        interrupted = self._interrupting
        if self._unusual:
            if self._waiting:
                self.catch_up()
            if self._lost:
                flow = MOVED
            self._unusual = self._waiting = self._lost = self._interrupting = False
        if flow == CALL:
            if not interrupted:
                self._note_return_address(self._stack_routines[self._depth], level)
            return self._call(pc, place, level)
        if flow == MOVED:
            self._unwind(level + 1)
        elif flow == RETURN and pc == self._interrupted_pc:  # no second entry, even at a routine's start
            self._interrupted_pc = -1
            self._move_to(self._interrupted_routine, level)
            return 0

        current = self._stack_routines[self._depth]
        routine = self._spans[place]
        if routine == 0:
            if (flow != ONWARD and flow != JUMP) or current == 0 or self._spans[current]:
                return self._land(pc, place, level, flow == MOVED)
            if self._starts[place] == STARTS or (flow == JUMP and self._has_label(pc, place)):
                routine = place
        if routine and (routine != current or flow in (MOVED, RETURN)):
            entered = self._move_to(routine, level)
            if routine == place:
                self._count_call(entered)
        return 0

    def interrupt(self, pc: int) -> None:
        self._unusual = self._interrupting = True
        self._interrupted_pc = pc
        self._interrupted_routine = self._stack_routines[self._depth]

    def halt(self) -> None:
        if not self._waiting:
            self._charge()
            self._unusual = self._waiting = True
            self._end_work(self.work() > 0)

    # The stack of routines

    def _call(self, pc: int, place: int, level: int) -> int:
        caller = self._stack_routines[self._depth]
        if caller:
            self._move_to(caller, level + 2)
        routine = self._spans[place]
        if routine == 0:
            routine = max(place, FIRST_PLACE)
            if self._starts[place] != STARTS:
                self._discover(pc, routine, True)
                self._mark_start(place)
        self._push(routine, level)
        if routine != caller or routine == place:
            self._count_call(True)
        return 0

    def _note_return_address(self, caller: int, level: int) -> None:
        if not self._spans[caller]:
            self._resumes[self._place(self._stacked(level))] = caller

    def _land(self, pc: int, place: int, level: int, moved: bool) -> int:
        """Control has come from afar to code whose extent is not known."""
        if self._resumes[place] and self._starts[place] != STARTS and not moved:
            self._move_to(self._resumes[place], level)
        elif self._has_label(pc, place):
            self._count_call(self._move_to(max(place, FIRST_PLACE), level))
        else:
            self._unwind(level)
            if moved or self._depth == 0 or self._spans[self._stack_routines[self._depth]]:
                called = self._depth > 0
                self._discover(pc, max(place, FIRST_PLACE), True)
                self._push(max(place, FIRST_PLACE), level)
                if called:
                    self._count_call(True)
        return 0

    def _has_label(self, pc: int, place: int) -> bool:
        """Whether a routine is known to start here, or a label says that one does."""
        if self._starts[place] == UNASKED:
            self._starts[place] = STARTS_NONE
            if self._discover(pc, max(place, FIRST_PLACE), False):
                self._mark_start(place)
        return self._starts[place] == STARTS

    def _mark_start(self, place: int) -> None:
        self._starts[place] = STARTS
        self._tally.cells[4 * place + REGION] = ROUTINE_START

    def _move_to(self, routine: int, level: int) -> bool:
        """Go back to `routine` if it was left by jumps or is the caller. If not, enter it and return True."""
        self._unwind(level)
        depth = self._depth
        while depth and self._stack_routines[depth] != routine:
            depth = depth - 1 if self._stack_levels[depth - 1] == self._stack_levels[depth] else 0
        if depth == 0:
            self._push(routine, level)
        elif depth != self._depth:
            self._charge()
            self._depth = depth
        return depth == 0

    def _unwind(self, level: int) -> None:
        if self._depth and self._stack_levels[self._depth] < level:
            self._charge()
            while self._depth and self._stack_levels[self._depth] < level:
                self._depth -= 1

    def _push(self, routine: int, level: int) -> None:
        self._charge()
        if self._depth < MAX_DEPTH:
            self._depth += 1
        node = self._find_node(self._stack_nodes[self._depth - 1], routine)
        self._stack_routines[self._depth] = routine
        self._stack_nodes[self._depth] = node or self._new_node(self._stack_nodes[self._depth - 1], routine)
        self._stack_levels[self._depth] = level

    def _count_call(self, entered: bool) -> None:
        if entered:
            self.entries[self._stack_nodes[self._depth]] += 1
        else:
            self.reentries[self._stack_routines[self._depth]] += 1

    # The tree

    def _find_node(self, parent: int, routine: int) -> int:
        node = first = self._last_children[parent]
        while self.routines[node] != routine:
            node = self._next_siblings[node]
            if node == first:
                return 0
        self._last_children[parent] = node
        return node

    def _new_node(self, parent: int, routine: int) -> int:
        if self.nodes < MAX_CHAINS:
            return self._add_node(parent, routine)
        others = self._find_node(0, OTHER_CALLERS) or self._add_node(0, OTHER_CALLERS)
        if self.nodes == NODE_ROOM:
            return self._find_node(others, routine) or others
        return self._find_node(others, routine) or self._add_node(others, routine)

    def _add_node(self, parent: int, routine: int) -> int:
        node = self.nodes
        self.nodes += 1
        self.parents[node], self.routines[node] = parent, routine
        sibling = self._last_children[parent] or node
        self._next_siblings[node] = self._next_siblings[sibling]
        self._next_siblings[sibling] = self._last_children[parent] = node
        return node

    # Time

    def catch_up(self) -> None:
        """Bring the counts up to the present."""
        if self._waiting:
            self.waits[self._stack_nodes[self._depth]] += max(self._bus.tstates - self._since, 0)
            self._since = self.work_start = self._bus.tstates
        else:
            self._charge()

    def _charge(self) -> None:
        """Give the time not yet counted to the routine that is running. With none, it waits for the next."""
        elapsed = self._bus.tstates - self._since
        if self._depth and elapsed > 0:
            self._since = self._bus.tstates
            node = self._stack_nodes[self._depth]
            if self._work_by_node[node] == 0:
                self._worked_nodes[self._worked_count] = node
                self._worked_count += 1
            self._work_by_node[node] += elapsed

    def work(self) -> int:
        """The T-states since the last wait."""
        return self._since - self.work_start

    def work_by_node(self) -> dict[int, int]:
        """The T-states of each node since the last wait."""
        work = {}
        for index in range(self._worked_count):
            work[self._worked_nodes[index]] = self._work_by_node[self._worked_nodes[index]]
        return work

    def _end_work(self, is_frame: bool) -> None:
        if is_frame:
            self.frames.append(self.work())
            if self.work() > self.worst_work:
                self.worst_work, self.worst_start = self.work(), self.work_start
                self.worst_nodes = self.work_by_node()
        for index in range(self._worked_count):
            node = self._worked_nodes[index]
            self.earlier_work[node] += self._work_by_node[node]
            self._work_by_node[node] = 0
        self._worked_count = 0
        self.work_start = self._since

    def _place(self, address: int) -> int:
        return self._bus.read_offset[address >> 8] + address

    def _stacked(self, level: int) -> int:
        low = self._bus.store[self._place((level + 1) & 0xFFFF)]
        return self._bus.store[self._place((level + 2) & 0xFFFF)] << 8 | low
