"""The scheduler: named timers on the bus's clock, and the loop that runs the processor between them."""

from collections.abc import Callable

from zxplug._errors import Error, require_int
from zxplug._wiring import Processor
from zxplug.bus import Bus

NEVER = 1 << 62
_NEVER = NEVER  # the same as a C variable


class Timer:
    """Calls back at the first instruction boundary at or after the T-state that it was started for."""

    def __init__(self, bus: Bus, callback: Callable[[], object]) -> None:
        self._bus = bus
        self._callback = callback
        self._due = _NEVER
        self._period = 0

    @property
    def due(self) -> int | None:
        """The T-state of the next call, or None when stopped."""
        return None if self._due == _NEVER else self._due

    def start(self, at: int, period: int = 0) -> None:
        """Call back at T-state `at`, and every `period` T-states from there if that is given."""
        self._due = require_int("a timer's T-state", at, 0, _NEVER - 1)
        self._period = require_int("a timer's period", period, 0, _NEVER - 1)
        self._bus.cut(at)

    def cancel(self) -> None:
        self._due = _NEVER
        self._period = 0


class Scheduler:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._timers: dict[str, Timer] = {}

    def timer(self, name: str, callback: Callable[[], object]) -> Timer:
        """A stopped timer. Snapshots hold its time under `name`; reset stops it.

        Timers that are due together run in order of their T-state, then of their making.
        """
        if name in self._timers:
            raise Error(f"there is already a timer named {name!r}")
        timer = self._timers[name] = Timer(self._bus, callback)
        return timer

    def _run(self, cpu: Processor, end: int) -> None:
        """Run until T-state `end`, or until the bus is told to stop."""
        bus = self._bus
        while bus.failure is None:
            due = _NEVER
            for timer in self._timers.values():
                if timer._due < due:
                    earliest = timer
                    due = timer._due
            now = bus.tstates
            if due <= now:
                earliest._due = due + earliest._period if earliest._period else _NEVER
                earliest._callback()
                continue
            if now >= end or bus.stopping:
                return
            bus.deadline = due if due < end else end
            cpu.run()

    def _snapshot(self) -> dict[str, tuple[int, int]]:
        state = {}
        for name, timer in self._timers.items():
            if timer._due != _NEVER:
                state[name] = (timer._due, timer._period)
        return state

    def _restore(self, state: dict[str, tuple[int, int]]) -> None:
        for name, timer in self._timers.items():
            timer._due, timer._period = state.get(name, (_NEVER, 0))
