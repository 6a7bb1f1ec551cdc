"""Where native code must not stand in for a ROM: at other people's hooks, and at patches."""

from collections.abc import Callable, Iterable

import zxplug
from zxplug_fp_accel._footprints import FOOTPRINTS
from zxplug_fp_accel._names import ROM_SIZE
from zxplug_routines import rom_patches

_EVERYWHERE = (range(ROM_SIZE),)
_Patches = tuple[range, ...] | None


class Rom:
    """A 16K bank of ROM. `find_patches(image)` says where it differs from the original; None if foreign."""

    def __init__(
        self, bus: zxplug.Bus, bank: zxplug.Bank, find_patches: Callable[[bytes], _Patches] = rom_patches
    ) -> None:
        self.bank = bank
        self._bus = bus
        self._find_patches = find_patches
        self._image = b""
        self._patches: _Patches = None
        self._own: set[Callable[[], object]] = set()
        self._changes = -1
        self._obstacles: frozenset[range] = frozenset()

    def trap(self, address: int, handler: Callable[[], object]) -> zxplug.Handle:
        """A way into native code. It comes after every hook at that address, and is no obstacle."""
        self._own.add(handler)
        return self._bus.on_execute(address, handler, bank=self.bank, priority=float("-inf"))

    def patches(self) -> _Patches:
        # A ROM can be patched or swapped at any time. Comparing it is far quicker than recognising it.
        if not self._image.startswith(self.bank.data):
            self._image = bytes(self.bank.data)
            self._patches = self._find_patches(self._image)
            self._changes = -1
        return self._patches

    def obstacles(self) -> frozenset[range]:
        """The addresses that are hooked or patched now; all of them, in a foreign ROM."""
        patches = self.patches()
        if self._changes != self._bus.traps.changes:
            self._changes = self._bus.traps.changes
            self._obstacles = frozenset((*self._hooks(), *(_EVERYWHERE if patches is None else patches)))
        return self._obstacles

    def _hooks(self) -> Iterable[range]:
        for trap in self._bus.traps.all():
            start = trap.start if trap.bank is None else trap.start % len(trap.bank.data)
            if start < ROM_SIZE and trap.bank in (None, self.bank) and trap.handler not in self._own:
                yield range(start, min(start + trap.stop - trap.start, ROM_SIZE))

    @staticmethod
    def chart(obstacles: Iterable[range]) -> bytearray:
        """A byte for each address: 1 at an obstacle."""
        chart = bytearray(ROM_SIZE)
        for obstacle in obstacles:
            chart[obstacle.start : obstacle.stop] = b"\x01" * len(obstacle)
        return chart

    @staticmethod
    def clear_steps(chart: bytearray) -> dict[int, bool]:
        """For each step of the native calculator, whether the code that it stands in for has no obstacle."""
        taken = {code for code in _PIECES if chart.find(1, code.start, code.stop) >= 0}
        return {step: not taken or taken.isdisjoint(footprint) for step, footprint in FOOTPRINTS.items()}


_PIECES = {code for footprint in FOOTPRINTS.values() for code in footprint}
