"""Pausing, resuming and breakpoints, for one client. Pausing uses the job's `hold`."""

import math
import sys
from collections.abc import Callable, Iterable

import zxplug
from zxplug_debug import Breakpoint, Debugger
from zxplug_dzrp._protocol import Reason

MAX_BREAKPOINTS = 4096

_BEFORE_HOOKS = sys.float_info.max
_EVERYWHERE = range(0x10000)


class Control:
    """Runs and pauses the machine.

    `hold()` pauses the job, and `report(reason)` tells the client that it has stopped running.
    """

    def __init__(
        self, machine: zxplug.Machine, hold: Callable[[], zxplug.Handle], report: Callable[[Reason], None]
    ) -> None:
        self._machine = machine
        self._hold = hold
        self._report = report
        self._held: zxplug.Handle | None = None
        self._debugger = Debugger(machine)  # not `machine.debug`, whose stops are the window's to handle
        self._debugger.on_break(self._stopped)
        self._breakpoints: dict[int, Breakpoint] = {}
        self._stops: list[int] = []
        self._temporary: list[Breakpoint | zxplug.Handle] = []

    @property
    def paused(self) -> bool:
        return self._held is not None

    @property
    def stepping(self) -> bool:
        return bool(self._temporary)

    def pause(self, reason: Reason | None = None) -> None:
        """Pause the job, and tell the client if there is a `reason`."""
        self._remove_temporary()
        if self._held is None:
            self._held = self._hold()
            if reason is not None:
                self._report(reason)

    def resume(self, stops: Iterable[int] = ()) -> None:
        """Run until a breakpoint, or until one of `stops`, which last for this run only."""
        self._remove_temporary()
        self._stops = list(stops)
        if self._stops and self._machine.bus.trapped(self._machine.cpu.pc):
            self._stop_if_replaced(self._machine.cpu.pc)
        self._temporary += [self._debugger.add_breakpoint(address) for address in self._stops]
        if self._held is not None:
            self._debugger.pass_breakpoints()
            self._held.remove()
            self._held = None

    def add_breakpoint(self, place: zxplug.Location) -> int:
        """Returns the breakpoint's number, or 0 if there are too many."""
        number = next((n for n in range(1, MAX_BREAKPOINTS + 1) if n not in self._breakpoints), 0)
        if number:  # a bank can be paged in at two addresses, and DeZog means only one
            self._breakpoints[number] = self._debugger.add_breakpoint(
                place, when=lambda: self._machine.cpu.pc == place.address and not self.paused
            )
        return number

    def remove_breakpoint(self, number: int) -> None:
        if number in self._breakpoints:
            self._breakpoints.pop(number).remove()

    def clear(self) -> None:
        self._remove_temporary()
        while self._breakpoints:
            self._breakpoints.popitem()[1].remove()

    def _stopped(self, breakpoint: Breakpoint) -> None:
        # A step that lands on a breakpoint is reported as a step: DeZog would run on if the condition failed.
        self.pause(Reason.STEP if self._machine.cpu.pc in self._stops else Reason.BREAKPOINT)

    def _stop_if_replaced(self, address: int) -> None:
        """Stop at the return address if a hook replaces the routine, as the client's stops are skipped."""
        bus = self._machine.bus
        landings: list[zxplug.Handle] = []

        def land() -> None:
            if self._machine.depth == 1:
                bus.redirected = True  # the hooks here wait until the machine resumes
                self.pause(Reason.STEP)

        def before_hooks() -> None:
            landings.append(bus.on_execute(_EVERYWHERE, land, priority=_BEFORE_HOOKS))

        def forget() -> None:
            while landings:
                landings.pop().remove()

        self._temporary += [
            bus.on_execute(address, before_hooks, priority=_BEFORE_HOOKS),
            bus.on_execute(address, forget, priority=-math.inf),  # reached if the instruction is to run
            zxplug.Handle(forget),
        ]

    def _remove_temporary(self) -> None:
        self._stops = []
        while self._temporary:
            self._temporary.pop().remove()
