"""Going back to an earlier instruction, by replaying from the checkpoint before it."""

import bisect
import contextlib
from collections.abc import Callable, Iterator

import zxplug
from zxplug_debug._checkpoints import Moment, remove_all
from zxplug_debug._history import History, catch_up
from zxplug_debug._watchpoints import Access, wherever_paged

_USUAL_MARGIN = 56  # T-states; nearly every instruction is shorter, even with contention
_MOST_STALLS = 100  # runs in a row that a hook may end with no time passing
_LONGEST_INTERRUPT_FRAMES = 2
_HALT = 0x76
_NOT_REPEATABLE = (
    "cannot go back: the replay differs from what happened. A hook that changes the machine has been "
    "added, removed or edited since, or it keeps state of its own"
)


class Travel:
    """One move into the past. Make it in `with travel.begun(origin):`, which undoes a move that fails."""

    def __init__(self, machine: zxplug.Machine, history: History) -> None:
        self._machine = machine
        self._history = history
        self._checkpoints = history.checkpoints
        self._index = history.current  # of the checkpoint that the machine has run on from
        self._raised = False  # whether a handler has raised an exception since the last restore

    @contextlib.contextmanager
    def begun(self, origin: Moment) -> Iterator["Travel"]:
        history, first_index = self._history, self._index
        history.travelling = True
        try:
            yield self
        except BaseException:
            origin.restore()
            self._index = first_index
            raise
        finally:
            history.travelling = False
            self._machine.stopped = False
            history.settle_at(self._index)

    # The moves

    def back_one_instruction(self, into_interrupts: bool | None) -> None:
        machine = self._machine
        step_start = self._history.step_starts.get(machine.tstates, -1)
        pc, sp = machine.cpu.pc, getattr(machine.cpu, "sp", 0)
        self._go_before(machine.tstates, *self._last_stretch())
        if not into_interrupts and step_start >= self._checkpoints[0].start.tstates:
            self._go_to(step_start)
        elif into_interrupts is False:
            self._leave_interrupt_backwards(pc, sp)

    def back_to_write(self, address: int, bank: zxplug.Bank | None) -> Access | None:
        return self._back_to_access("write", address, bank, 0)

    def back_to_failure(self, failure: Moment) -> None:
        """Go to just before the hook that raised, or else to the instruction before that."""
        at_start = self._checkpoints[self._index].start
        if at_start.tstates == failure.tstates and (failure.hooks_ran or not self._index):
            at_start.restore()
            return
        if failure.hooks_ran:
            self._go_to(failure.tstates)
            if not self._raised:
                return
        self._go_before(failure.tstates, self._index_before(failure.tstates), None)

    def _leave_interrupt_backwards(self, pc: int, sp: int) -> None:
        """If the machine is at the return from an interrupt to `pc`, go to the instruction before that."""
        machine, cpu = self._machine, self._machine.cpu
        if hasattr(cpu, "interrupts") and cpu.sp == (sp - 2) & 0xFFFF and machine.memory.word(cpu.sp) == pc:
            at_return, index = Moment(machine), self._index
            earliest = machine.tstates - _LONGEST_INTERRUPT_FRAMES * machine.frame_tstates
            pushed = self._back_to_access("write", cpu.sp, machine.bus.bank_at(cpu.sp), earliest)
            if pushed is None or (cpu.pc, cpu.sp) != (pc, sp):  # a CALL would be at another address
                at_return.restore()
                self._index = index
                return
            self._go_before(machine.tstates, *self._last_stretch())
        if getattr(cpu, "halted", False) and machine.bus.peek(cpu.pc - 1) == _HALT:
            self._back_to_access("fetch", (cpu.pc - 1) & 0xFFFF, machine.bus.bank_at(cpu.pc - 1), 0)

    # Searching

    def _last_stretch(self) -> tuple[int, Moment]:
        """The checkpoint from which the machine ran to where it is now, and how it was on arriving."""
        now, checkpoint = self._machine.tstates, self._checkpoints[self._index]
        if checkpoint.start.tstates < now:
            return self._index, Moment(self._machine)
        if not self._index:
            raise zxplug.Error("cannot go back: the history begins here")
        return self._index - 1, checkpoint.arrival

    def _index_before(self, tstates: int) -> int:
        return bisect.bisect_left(self._checkpoints, tstates, key=lambda each: each.start.tstates) - 1

    def _back_to_access(
        self, kind: str, address: int, bank: zxplug.Bank | None, earliest: int
    ) -> Access | None:
        """Go to just before the last such access since T-state `earliest`. With none, stay."""
        origin, first_index = Moment(self._machine), self._index
        if self._checkpoints[0].start.tstates == origin.tstates:
            return None
        last_index, end = self._last_stretch()
        for index in range(last_index, -1, -1):
            if end.tstates < earliest:
                break
            if access := self._last_access(index, end, kind, address, bank):
                self._go_before(access.tstates, index, None)
                return access
            end = self._checkpoints[index].arrival
        origin.restore()
        self._index = first_index
        return None

    def _last_access(
        self, index: int, end: Moment, kind: str, address: int, bank: zxplug.Bank | None
    ) -> Access | None:
        """The last access between checkpoint `index` and `end`."""
        machine, bus = self._machine, self._machine.bus
        found: Access | None = None

        def stored() -> int:
            return bus.peek(address) if bank is None else bank.data[address % len(bank.data)]

        def notice(kind: str, seen_at: int, value: int) -> None:
            nonlocal found
            if bank is None or bus.bank_at(seen_at) is bank:
                pc = getattr(machine.cpu, "instruction_pc", machine.cpu.pc)
                found = Access(kind, seen_at, value, stored() if kind == "write" else None, pc, bus.tstates)

        with self._replaying_from(index):
            first_value = stored()
            places = wherever_paged(range(address, address + 1), bank)
            watches = [bus.watch(kind, notice, place) for place in places]
            try:
                self._run_to(end.tstates)
                reproduced = self._arrives_at(end)
            finally:
                remove_all(watches)
        if kind != "write":
            return found if reproduced else None
        writable = bank is None or bank.writable
        if reproduced and stored() == (found.value if found and writable else first_value):
            return found
        # Native code wrote there unseen by the bus, or an accelerator stepped aside for the watch.
        with self._replaying_from(index):
            self._run_to(end.tstates)
            self._require_arrival_at(end)
        return (
            self._last_change(index, end, address, stored) if reproduced or stored() != first_value else None
        )

    def _last_change(self, index: int, end: Moment, address: int, stored: Callable[[], int]) -> Access | None:
        """The last change to a byte, found by looking at it after every instruction."""
        machine, found = self._machine, None
        with self._replaying_from(index):
            while machine.tstates < end.tstates:
                pc, previous, started = machine.cpu.pc, stored(), machine.tstates
                self._run_to(started + 1)
                if stored() != previous:
                    found = Access("write", address, stored(), previous, pc, started + 1)
        return found

    # Replaying

    def _go_before(self, tstates: int, index: int, expected: Moment | None) -> None:
        """Go to the start of the instruction that is running at `tstates`, or that ends just then.

        It comes after checkpoint `index`. With `expected`, the replay is checked against that moment.
        """
        machine, margin = self._machine, _USUAL_MARGIN
        tstates = tstates if expected is None else expected.tstates
        while index >= 0:
            with self._replaying_from(index) as start:
                self._run_to(tstates - margin)
                nearby, boundary = Moment(machine), None
                while machine.tstates < tstates:
                    if not machine.cpu.mid_instruction():
                        boundary = machine.tstates
                    self._run_to(machine.tstates + 1)
                if expected is not None:
                    self._require_arrival_at(expected)
                if boundary is not None:
                    nearby.restore()
                    self._run_to(boundary)
                    return
            if tstates - margin > start.tstates:  # a hook that replaces a routine may take any time
                margin *= 64
            else:  # the checkpoint fell between a prefix and its opcode
                tstates, index, expected = self._checkpoints[index].arrival.tstates, index - 1, None
        raise zxplug.Error("cannot go back: the history begins here")

    def _go_to(self, tstates: int) -> None:
        with self._replaying_from(self._index_before(tstates + 1)):
            self._run_to(tstates)

    @contextlib.contextmanager
    def _replaying_from(self, index: int) -> Iterator[Moment]:
        checkpoint = self._checkpoints[index]
        checkpoint.start.restore()
        self._index, self._raised = index, False
        with checkpoint.listeners.imitated(self._machine.bus):
            yield checkpoint.start

    def _run_to(self, tstates: int) -> None:
        """Run to a T-state, past the hooks that stopped the original run or raised an exception in it."""
        bus, stalls = self._machine.bus, 0
        while (started := bus.tstates) < tstates:
            self._try_running_to(tstates)
            stalls = 0 if bus.tstates > started else stalls + 1
            if stalls == _MOST_STALLS or bus.tstates < started:
                raise zxplug.Error(_NOT_REPEATABLE)

    def _try_running_to(self, tstates: int) -> int:
        try:
            self._history.run_to(tstates)
        except Exception:  # it has been reported once; if it is new, the replay will be found to differ
            self._raised = True
        return 0

    def _arrives_at(self, moment: Moment) -> bool:
        catch_up(self._machine, moment, self._try_running_to)
        return moment.is_reproduced()

    def _require_arrival_at(self, moment: Moment) -> None:
        if not self._arrives_at(moment):
            raise zxplug.Error(_NOT_REPEATABLE)
