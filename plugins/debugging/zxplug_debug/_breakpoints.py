"""Breakpoints. They are traps on the bus, so they patch no memory and work in ROM."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

import zxplug
from zxplug_debug._watchpoints import is_travelling

# Ahead of every hook, so that a stop shows the machine as a routine is entered; only `until` is sooner.
STEP_PRIORITY = sys.float_info.max
_BREAKPOINT_PRIORITY = STEP_PRIORITY / 2


class Probe(Protocol):
    """A breakpoint or a watchpoint."""

    _function: object  # the user's handler or condition, if there is one

    def _connect(self) -> None: ...
    def _disconnect(self) -> None: ...


class Probes:
    """One debugger's breakpoints and watchpoints, and what they share."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self.machine = machine
        self._all: dict[Probe, str] = {}  # each with the plugin that made it, in the order of their making
        self.callbacks: dict[object, Callable[[Breakpoint], object]] = {}
        self._leaving: tuple[int, int] | None = None
        self._loading = False
        self._jumps: zxplug.Handle | None = None

    def add(self, probe: Probe) -> zxplug.Handle:
        self._put_in(probe, self.machine.bus.owner)
        return zxplug.Handle(partial(self._take_out, probe))

    def unload(self, belongs: Callable[[object, str], bool]) -> zxplug.Handle:
        """Take out what a plugin that is being reloaded has set. Removing the handle puts it back."""
        probes = {probe: owner for probe, owner in self._all.items() if belongs(probe._function, owner)}
        callbacks = {token: each for token, each in self.callbacks.items() if belongs(each, "")}
        for probe in probes:
            self._take_out(probe)
        for token in callbacks:
            del self.callbacks[token]

        def put_back() -> None:
            self.callbacks |= callbacks
            for probe, owner in probes.items():
                self._put_in(probe, owner)

        return zxplug.Handle(put_back)

    def _put_in(self, probe: Probe, owner: str) -> None:
        bus = self.machine.bus
        attaching, bus.owner = bus.owner, ""  # the traps are the debugger's to remove, not the plugin's
        try:
            probe._connect()
        finally:
            bus.owner = attaching
        self._all[probe] = owner
        if self._jumps is None:
            self._jumps = self.machine.on_jump(self._before_jump, self._after_jump)
            if self._leaving != (self.machine.tstates, self.machine.cpu.pc):
                self._leaving = None

    def _take_out(self, probe: Probe) -> None:
        self._all.pop(probe, None)
        probe._disconnect()
        if not self._all and self._jumps is not None:
            self._jumps.remove()
            self._jumps = None

    def breakpoints(self) -> "list[Breakpoint]":
        return [probe for probe in self._all if isinstance(probe, Breakpoint)]

    def let_pass(self) -> None:
        """Let the next run leave the present instruction, though there may be a breakpoint on it."""
        self._leaving = self.machine.tstates, self.machine.cpu.pc

    def may_stop(self) -> bool:
        """False inside a hook's own run or a load, neither of which could be carried on afterwards."""
        machine = self.machine
        if machine.depth > 1 or self._loading or is_travelling(machine):
            return False
        return (machine.tstates, machine.cpu.pc) != self._leaving

    def stop_before_hooks(self) -> None:
        """From a trap: end the run here, and leave the hooks at this address for the next run."""
        self.let_pass()
        self.machine.bus.redirected = True
        self.machine.stop()

    @contextlib.contextmanager
    def lifted(self) -> Iterator[None]:
        """Take them all off the bus for the length of a `with` block."""
        for probe in self._all:
            probe._disconnect()
        try:
            yield
        finally:
            for probe in self._all:
                probe._connect()

    def _before_jump(self) -> None:
        self._loading = not self.machine.replaying

    def _after_jump(self) -> None:
        if self._loading:
            self._loading, self._leaving = False, None


class Breakpoint:
    """Ends a run just before an instruction. `count` counts the stops, and a `with` block removes it."""

    def __init__(
        self,
        probes: Probes,
        description: str,
        locations: list[zxplug.Location],
        tests: list[Callable[[], object]],
        line: int | None,
    ) -> None:
        self.description = description
        self.locations = tuple(locations)
        self.line = line
        self.count = 0
        self._probes = probes
        self._tests = tests
        self._function: object = tests[-1] if tests else None
        self._traps: list[zxplug.Handle] = []
        self._handle = probes.add(self)

    def _connect(self) -> None:
        trap = partial(self._probes.machine.bus.on_execute, priority=_BREAKPOINT_PRIORITY)
        self._traps = [trap(place.address, self._arrive, bank=place.bank) for place in self.locations]

    def _disconnect(self) -> None:
        while self._traps:
            self._traps.pop().remove()

    def _arrive(self) -> None:
        probes = self._probes
        if probes.may_stop() and all(test() for test in self._tests):
            self.count += 1
            probes.stop_before_hooks()
            for callback in list(probes.callbacks.values()):
                callback(self)

    def remove(self) -> None:
        self._handle.remove()

    def __enter__(self) -> "Breakpoint":
        return self

    def __exit__(self, *exception: object) -> None:
        self.remove()

    def __repr__(self) -> str:
        return f"<Breakpoint at {self.description}>"
