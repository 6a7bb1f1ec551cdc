"""Pausing, resuming and breakpoints. They are traps and a hold on the job, so the guest sees nothing."""

import sys
from collections.abc import Callable, Iterable
from functools import partial

import zxplug
from zxplug_dzrp._protocol import Reason

MAX_BREAKPOINTS = 4096

# Ahead of every hook, so that a breakpoint shows the machine as a routine is entered; only `until` is sooner.
_STEP_PRIORITY = sys.float_info.max
# A step that lands on a breakpoint is reported as a step: DeZog would run on if the condition were false.
_BREAKPOINT_PRIORITY = _STEP_PRIORITY / 2
_EVERYWHERE = range(0x10000)


class Control:
    """`hold()` pauses the job, and `report(reason)` tells the client that it has stopped running."""

    def __init__(
        self, machine: zxplug.Machine, hold: Callable[[], zxplug.Handle], report: Callable[[Reason], None]
    ) -> None:
        self._machine = machine
        self._hold = hold
        self._report = report
        self._held: zxplug.Handle | None = None
        self._breakpoints: dict[int, zxplug.Handle] = {}
        self._temporary: list[zxplug.Handle] = []
        self._departure = (-1, -1)  # the T-state and address of the last resume, which is no arrival

    @property
    def paused(self) -> bool:
        return self._held is not None

    @property
    def stepping(self) -> bool:
        return bool(self._temporary)

    def pause(self, reason: Reason | None = None) -> None:
        """Without a reason, the client is not told."""
        self._remove_temporary()
        if self._held is None:
            self._held = self._hold()
            if reason is not None:
                self._report(reason)

    def resume(self, stops: Iterable[int] = ()) -> None:
        """Run until a breakpoint, or until one of `stops`, which last for this run only."""
        bus, pc = self._machine.bus, self._machine.cpu.pc
        self._remove_temporary()
        hooked = bus.trapped(pc)
        step = partial(self._arrive, Reason.STEP)
        self._temporary = [bus.on_execute(address, step, priority=_STEP_PRIORITY) for address in stops]
        if self._temporary and hooked:
            self._follow_hooks(pc)
        if self._held is not None:
            self._departure = (bus.tstates, pc)
            self._held.remove()
            self._held = None

    def add_breakpoint(self, place: zxplug.Location) -> int:
        """Its number, or 0 if there are too many."""
        number = next((n for n in range(1, MAX_BREAKPOINTS + 1) if n not in self._breakpoints), 0)

        def arrive() -> None:
            if self._machine.cpu.pc == place.address:  # a bank can be paged in at two addresses
                self._arrive(Reason.BREAKPOINT)

        if number:
            self._breakpoints[number] = self._machine.bus.on_execute(
                place.address, arrive, bank=place.bank, priority=_BREAKPOINT_PRIORITY
            )
        return number

    def remove_breakpoint(self, number: int) -> None:
        if number in self._breakpoints:
            self._breakpoints.pop(number).remove()

    def clear(self) -> None:
        self._remove_temporary()
        while self._breakpoints:
            self._breakpoints.popitem()[1].remove()

    def _arrive(self, reason: Reason) -> None:
        machine, bus = self._machine, self._machine.bus
        # Only the job's own run can wait: not one that a hook has started, nor a load during a pause.
        if machine.depth == 1 and not self.paused and (bus.tstates, machine.cpu.pc) != self._departure:
            bus.redirected = True  # the hooks here wait until the machine resumes
            self.pause(reason)

    def _follow_hooks(self, address: int) -> None:
        """If a hook there replaces the routine, the client's stops never come: stop where it lands."""
        bus = self._machine.bus
        landings: list[zxplug.Handle] = []

        def before_hooks() -> None:
            arrive = partial(self._arrive, Reason.STEP)
            landings.append(bus.on_execute(_EVERYWHERE, arrive, priority=_STEP_PRIORITY))

        def forget() -> None:
            while landings:
                landings.pop().remove()

        self._temporary += [
            bus.on_execute(address, before_hooks, priority=_BREAKPOINT_PRIORITY),
            bus.on_execute(address, forget, priority=float("-inf")),  # reached if the instruction is to run
            zxplug.Handle(forget),
        ]

    def _remove_temporary(self) -> None:
        while self._temporary:
            self._temporary.pop().remove()
