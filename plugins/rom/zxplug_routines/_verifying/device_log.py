"""Noting what a handler does with the machine's devices, to compare it with what the original does."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import zxplug
from zxplug_routines._spare import Spare
from zxplug_routines._stand_ins import Access, Paged

if TYPE_CHECKING:
    from zxplug.taps import Tap

NO_PORT = 1  # as a tap's `match` when its `mask` is 0


def idle_taps(bus: zxplug.Bus, *handlers: Callable[..., object]) -> list["Tap"]:
    """The taps that have these handlers, switched off. Setting `match` to 0 switches one on."""
    taps = [tap for tap in bus.taps() if any(tap.handler is handler for handler in handlers)]
    for tap in taps:
        tap.match = NO_PORT
    return taps


class DeviceLog:
    """Logs accesses to devices.

    Adding a watch is slow, so one stays on the bus, matching no port when idle.
    """

    def __init__(self, bus: zxplug.Bus, spare: Spare) -> None:
        self._bus = bus
        self._spare = spare
        self._accesses: list[Access] = []
        self._listeners = 0  # more than one while a handler calls a routine that is verified too
        self._layout = spare.real.layout()
        self._memory_watches: list[zxplug.Handle] = []
        note = self._note
        bus.watch(("in", "out"), note)
        self.taps = idle_taps(bus, note)

    def start(self) -> int:
        """Begin to listen. Pass the result to `stop`."""
        self._listeners += 1
        if self._listeners == 1:
            self._layout = self._spare.real.layout()
            for tap in self.taps:
                tap.match = 0
            if self._bus.memory_watched:
                self._watch_memory_devices()
        return len(self._accesses)

    def stop(self, first: int) -> list[Access]:
        """The accesses since the `start` that returned `first`."""
        accesses = self._accesses[first:]
        self._listeners -= 1
        if not self._listeners:
            self._accesses.clear()
            for tap in self.taps:
                tap.match = NO_PORT
            while self._memory_watches:
                self._memory_watches.pop().remove()
        return accesses

    def _watch_memory_devices(self) -> None:
        bus = self._bus
        for kind, start, stop in {(tap.kind, tap.start, tap.stop) for tap in bus.taps()}:
            if kind == "read":
                self._memory_watches.append(bus.watch(kind, self._note, range(start, stop)))
            elif kind == "write":  # a watch would be called before the device has paged
                self._memory_watches.append(bus.on_write(start, partial(self._note, kind), stop - start))

    def _note(self, kind: str, address: int, value: int) -> None:
        before, self._layout = self._layout, self._spare.real.layout()
        paged = None if self._layout == before else Paged(before, self._layout, self._spare.machine_latches())
        self._accesses.append(Access(kind, address, value, paged))
