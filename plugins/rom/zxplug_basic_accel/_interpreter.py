# cython: infer_types=True
# ruff: noqa: F403, F405
"""The statement loop, run natively, as if each statement were one more Z80 instruction.

A trap at STMT-L-1 starts a *stretch* of native statements, which lasts until the Z80 is needed: for an
interrupt, a timer or a statement of its own. The stretch works on a copy of memory, and nothing that it has
learnt outlives it, so whatever happens between two stretches cannot make the next one wrong.

A statement has two halves: its own work, and finding the next statement. If either is declined, the copy has
been left half changed. The stretch is then run again from the machine's untouched memory, as far as the half
before, and the Z80 takes over there. That keeps every write free of bookkeeping.
"""

from collections.abc import Callable

from zxplug_basic_accel import _flow as flow
from zxplug_basic_accel import _statements as statements
from zxplug_basic_accel._dialects import Dialect
from zxplug_basic_accel._guest import Declined, Guest
from zxplug_basic_accel._mirror import Mirror
from zxplug_basic_accel._names import *
from zxplug_basic_accel._ports import Ports
from zxplug_z80.core import Core


class Interpreter:
    """`review()` must fill in `guest.barred` and `guest.barred_literals`. It is called whenever the traps
    have changed or a new run or frame has begun. The offsets are those that `Mirror` takes."""

    def __init__(
        self, core: Core, dialect: Dialect, home_offset: int, basic_offset: int, review: Callable[[], object]
    ) -> None:
        self.statements = 0
        self.guest = Guest(Ports(core.bus), dialect.editor)
        self._core = core
        self._bus = core.bus
        self._mirror = Mirror(core.bus, self.guest, home_offset, basic_offset)
        self._places = dialect.places
        self._entry = dialect.places[STMT_L_1]
        self._knows_128_basic = bool(dialect.detours)
        self._swap = dialect.swap
        self._t_addr = [dialect.t_addr.get(token, 0) for token in range(256)]  # 0 if it is not native
        self._review = review
        self._reviewed_changes = self._reviewed_deadline = -1
        self._last_entered = 0  # a restore may bring the same deadline back, but takes the clock back too
        self._declined_before = [False] * 256  # by the low byte of a statement's address; only a hint
        # How far the stretch has got
        self._statement = 0  # the address of the last statement that was begun
        self._place = STMT_L_1
        self._halves = 0
        self._begun = 0  # statements whose own work is done

    def at_statement(self) -> None:
        """The trap's handler."""
        bus, ports = self._bus, self.guest.ports
        if not self._may_begin():
            return
        started = bus.tstates
        ports.begin()
        try:
            met_machine_code = self._run(NO_LIMIT)
        except Declined:
            self._declined_before[self._statement & 0xFF] = True
            if not self._halves:
                return
            reached, bus.tstates = bus.tstates, started
            ports.replaying = True
            self._run(self._halves)
            bus.tstates = max(bus.tstates, reached)  # a device has seen that time
            self._finish()
        else:
            if self._halves:
                self._finish()
                # Unless the next statement is the Z80's and may start now, the Z80 must come back here.
                is_native = not met_machine_code and self._can_begin_statement(self.guest)
                bus.redirected = bus.tstates >= bus.horizon or is_native

    def _may_begin(self) -> bool:
        core, bus, guest = self._core, self._bus, self.guest
        if bus.memory_watched or bus.stopping or core.pc != self._entry or core.pair(SLOT_IY) != ERR_NR:
            return False
        token = bus.peek(bus.peek(CH_ADD) | bus.peek(CH_ADD + 1) << 8)
        if not self._t_addr[token & 0xFF]:
            return False
        new_run = bus.deadline != self._reviewed_deadline or bus.tstates < self._last_entered
        self._last_entered = bus.tstates
        if new_run or bus.traps.changes != self._reviewed_changes:
            self._reviewed_changes, self._reviewed_deadline = bus.traps.changes, bus.deadline
            self._review()
            self._mirror.copy_rom()
        if guest.barred[STMT_L_1] or (guest.in_editor_rom and not self._pages_as_usual()):
            return False
        return self._mirror.can_copy()

    def _pages_as_usual(self) -> bool:
        """Whether 128 BASIC's calls to the other ROM, through code in RAM, would do nothing but page."""
        for index in range(len(self._swap)):
            address = PAGING_VARIABLES + index
            if self._bus.peek(address) != self._swap[index] or self._bus.trapped(address):
                return False
        return self._core.iff1

    def _run(self, most_halves: int) -> bool:
        """Run a stretch from the machine's memory, and leave the result in the copy.

        Returns whether it stopped before a call of USR. Declining that would come to the same, but slowly.
        """
        guest, bus = self.guest, self._bus
        self._mirror.copy_in(self._core.sp)
        guest.load_variables()
        guest.forget_searches()
        guest.sp, guest.popped_to = self._core.sp, 0
        self._place, self._halves, self._begun = STMT_L_1, 0, 0
        if not guest.is_running():
            return False
        while self._halves < most_halves and self._can_begin_statement(guest):
            self._statement = guest.ch_add
            if self._declined_before[guest.ch_add & 0xFF] and statements.calls_machine_code(guest):
                return True
            self._step(guest, most_halves)
            if self._place != STMT_L_1 or guest.popped_to > self._core.return_floor:
                break
            if bus.tstates >= min(bus.horizon, guest.ports.frame_end) and most_halves == NO_LIMIT:
                break
        return False

    def _can_begin_statement(self, guest: Guest) -> bool:
        return self._t_addr[guest.peek(guest.ch_add)] != 0 and self._can_begin_half(guest)

    def _can_begin_half(self, guest: Guest) -> bool:
        """Whether this is the loop that FLAGS asks for, and the stacks are clear of each other."""
        if self._knows_128_basic and guest.in_editor_rom != (guest.peek(FLAGS) & IN_128_BASIC != 0):
            return False
        guest.ceiling = guest.sp - HEADROOM
        in_order = AFTER_SYSTEM_VARIABLES <= guest.ch_add < guest.word(WORKSP) <= guest.end < guest.ceiling
        return in_order and guest.sp + GO_SUB_ROOM < guest.ram_top

    def _step(self, guest: Guest, most_halves: int) -> None:
        bus = self._bus
        started = bus.tstates
        guest.work = 0
        guest.lowest_ceiling = guest.ceiling
        self._place = statements.statement(guest, self._t_addr[guest.peek(guest.ch_add)])
        self._begun += 1
        self._halves += 1
        goes_on = self._place != STMT_L_1 and self._halves < most_halves and not guest.barred[self._place]
        if goes_on and self._can_begin_half(guest):
            flow.find_next_statement(guest, self._place)
            self._place = STMT_L_1
            self._halves += 1
        # Time that runs past the end of the frame is waived, so that the interrupt is not missed.
        bus.tstates = max(bus.tstates, min(started + guest.work, guest.ports.frame_end))

    def _finish(self) -> None:
        """Give the machine the result of the stretch."""
        core, guest = self._core, self.guest
        guest.store_variables()
        if self._place == STMT_RET:  # the Z80 takes over as if a RET had brought it there
            guest.set_word(guest.sp - 2, self._places[STMT_RET])
        self._mirror.copy_out()
        self.statements += self._begun
        core.fetches += self._begun
        core.q = 0
        if guest.popped_to > core.return_floor:
            self._tell_stack_watcher()
        core.pc, core.sp = self._places[self._place], guest.sp

    def _tell_stack_watcher(self) -> None:
        """GO SUB and RETURN move return addresses that a hook may be waiting on. Show it their last RET.

        Handing the statement to the ROM instead would let a hook that only watches change the time taken.
        """
        core = self._core
        core.pc, core.sp, core.return_floor = self._places[RETURN], self.guest.popped_to, NO_FLOOR
        if core.on_return is not None:
            core.on_return()
