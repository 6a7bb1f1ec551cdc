"""The scheduler: named timers on the bus's clock, and the loop that runs the processor between them."""

from collections.abc import Callable

from zxplug._errors import Error, require_callable, require_int
from zxplug.bus import Bus
from zxplug.contracts import Processor

NEVER = 1 << 62
_NEVER = NEVER  # a copy that compiled code holds as a C variable


class Timer:
    """Calls back at the first instruction boundary at or after the T-state that it was started for."""

    def __init__(self, bus: Bus, callback: Callable[[], object]) -> None:
        self._bus = _require_bus(bus)
        self._callback = require_callable(callback)
        self.owner = bus.owner
        self._due = _NEVER
        self.period = 0
        self._fired_due = self._fired_visit = -1

    @property
    def due(self) -> int | None:
        """The T-state of the next call, or None when stopped."""
        return None if self._due == _NEVER else self._due

    def start(self, at: int, period: int = 0) -> None:
        """Call back at T-state `at`, and every `period` T-states from there if that is given.

        If a callback restarts its timer for the same time or earlier, one instruction runs first.
        """
        at = require_int("a timer's T-state", at, 0, _NEVER - 1)
        self.period = require_int("a timer's period", period, 0, _NEVER - 1)
        self._due = at
        self._bus.cut(at)

    def cancel(self) -> None:
        self._due = _NEVER
        self.period = 0


class Scheduler:
    def __init__(self, bus: Bus) -> None:
        self._bus = _require_bus(bus)
        self.timers: dict[str, Timer] = {}
        self._jumps = 0
        self._left_at = -1  # the clock when the current handler first ran or jumped the machine
        self._landed_at = 0  # the clock after the last jump
        self._visits = 0  # goes up each time the processor runs, to tell whether it has run since
        self._cut_short = False  # the outermost run is to end as if its time were up

    def timer(self, name: str, callback: Callable[[], object]) -> Timer:
        """A stopped timer. Snapshots hold its time under `name`; reset stops it.

        Timers that are due together run in order of their T-state, then of their making.
        """
        if name in self.timers:
            raise Error(f"there is already a timer named {name!r}")
        timer = self.timers[name] = Timer(self._bus, callback)
        return timer

    def _run(self, cpu: Processor, end: int, outermost: bool) -> int:
        """Run until T-state `end`, or until the bus is told to stop.

        If a handler makes the clock jump, `end` moves with it, so that the run keeps the time that it had
        left. Returns how far it has moved.
        """
        self._note_departure()
        outer, self._left_at = self._left_at, -1
        self._visits += 1
        try:
            return self._run_timers_and_cpu(cpu, end, outermost) - end
        finally:
            self._visits += 1
            self._left_at = outer

    def _note_departure(self) -> None:
        if self._left_at < 0:
            self._left_at = self._bus.tstates

    def _note_jump(self) -> None:
        self._landed_at = self._bus.tstates
        self._jumps += 1

    def _run_timers_and_cpu(self, cpu: Processor, end: int, outermost: bool) -> int:
        bus = self._bus
        jumps = self._jumps
        while bus.failure is None:
            if self._jumps != jumps:
                jumps = self._jumps
                end += self._landed_at - self._left_at
            self._left_at = -1
            due = _NEVER
            for timer in self.timers.values():
                if timer._due < due:
                    earliest = timer
                    due = timer._due
            now = bus.tstates
            if due <= now:
                if earliest._fired_visit == self._visits and due <= earliest._fired_due:
                    earliest._due = now + 1  # or time would never move again
                    continue
                earliest._fired_due = due
                earliest._due = min(due + earliest.period, _NEVER) if earliest.period else _NEVER
                earliest._callback()
                earliest._fired_visit = self._visits
                continue
            if now >= end or bus.stopping or (self._cut_short and outermost):
                break
            bus.deadline = due if due < end else end
            self._visits += 1
            cpu.run()
        return end

    def _snapshot(self) -> dict[str, tuple[int, int]]:
        state = {}
        for name, timer in self.timers.items():
            if timer._due != _NEVER:
                state[name] = (timer._due, timer.period)
        return state

    def _restore(self, state: dict[str, tuple[int, int]]) -> None:
        for name, timer in self.timers.items():
            timer._due, timer.period = state.get(name, (_NEVER, 0))


def _require_bus(bus: Bus) -> Bus:
    if not isinstance(bus, Bus):  # compiled code would crash on None
        raise Error("timers come from machine.scheduler.timer")
    return bus
