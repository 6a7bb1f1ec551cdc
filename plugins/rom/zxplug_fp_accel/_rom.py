"""Where native code must not stand in for a ROM: at other people's hooks, and at patches."""

from collections.abc import Callable, Iterable, Mapping

import zxplug
from zxplug_fp_accel._footprints import FOOTPRINTS
from zxplug_fp_accel._names import ROM_SIZE
from zxplug_routines import rom_patches

_EVERYWHERE = (range(ROM_SIZE),)
_Patches = tuple[range, ...] | None
_KNOWN_BUGS = ("division", "minus_65536")

# What the ROM runs at each interrupt: MASK-INT and the keyboard routines, and on a 128K those of the keypad.
_INTERRUPT_CODE = (range(0x0038, 0x0053), range(0x028E, 0x03B5))
_KEYPAD_CODE = range(0x386E, 0x3B4D)
_CALL_IN_MASK_INT = slice(0x004B, 0x004D)


class Rom:
    """A 16K bank of ROM. `find_patches(image)` says where it differs from the original; None if foreign.

    `find_mends()` gives the answers to the hook `zxplug_arithmetic_mends`.
    """

    def __init__(
        self,
        bus: zxplug.Bus,
        bank: zxplug.Bank,
        find_patches: Callable[[bytes], _Patches] = rom_patches,
        find_mends: Callable[[], Iterable[Mapping[int, str]]] = tuple,
    ) -> None:
        self.bank = bank
        self._bus = bus
        self._find_patches = find_patches
        self._find_mends = find_mends
        self._image = b""
        self._patches: _Patches = None
        self._own: set[Callable[[], object]] = set()
        self._changes = -1
        self._obstacles: frozenset[range] = frozenset()
        self._apart_from_mends: tuple[frozenset[range], frozenset[str]] = frozenset(), frozenset()

    def trap(self, address: int, handler: Callable[[], object]) -> zxplug.Handle:
        """Set a trap that leads into native code. It runs after every hook there, and is not an obstacle."""
        self._own.add(handler)
        trap = self._bus.on_execute(address, handler, bank=self.bank, priority=float("-inf"))

        def remove() -> None:
            trap.remove()
            self._own.discard(handler)

        return zxplug.Handle(remove)

    def patches(self) -> _Patches:
        # A ROM can be patched or swapped at any time. Comparing it is far quicker than recognising it.
        if not self._image.startswith(self.bank.data):
            self._image = bytes(self.bank.data)
            self._patches = self._find_patches(self._image)
            self._changes = -1
        return self._patches

    def obstacles(self) -> frozenset[range]:
        """The addresses that are hooked or patched now; all of them, if native code cannot serve this ROM."""
        self._refresh()
        return self._obstacles

    def obstacles_and_mends(self, verifying: bool) -> tuple[frozenset[range], frozenset[str]]:
        """The obstacles, leaving out hooks that only mend known bugs; and the names of those bugs.

        The spare Z80 has no hooks, so while `verifying` the mends are obstacles like any other.
        """
        self._refresh()
        return (self._obstacles, frozenset()) if verifying else self._apart_from_mends

    def _refresh(self) -> None:
        patches = self.patches()
        if self._changes == self._bus.traps.changes:
            return
        self._changes = self._bus.traps.changes
        if patches is None or self._changes_the_interrupt(patches):
            patches = _EVERYWHERE
        hooks = list(self._hooks())
        self._obstacles = frozenset((*hooks, *patches))
        mended = set()
        for mends in self._find_mends() if hooks else ():
            for address, bug in mends.items():
                if bug in _KNOWN_BUGS and range(address, address + 1) in hooks:
                    hooks.remove(range(address, address + 1))  # a second hook there stays an obstacle
                    mended.add(bug)
        self._apart_from_mends = frozenset((*hooks, *patches)), frozenset(mended)

    def _changes_the_interrupt(self, patches: Iterable[range]) -> bool:
        """Whether the interrupt routine is patched. It might disturb ROM code, but not native code."""
        has_keypad = int.from_bytes(self._image[_CALL_IN_MASK_INT], "little") == _KEYPAD_CODE.start
        routines = (*_INTERRUPT_CODE, _KEYPAD_CODE) if has_keypad else _INTERRUPT_CODE
        return any(
            patch.start < code.stop and code.start < patch.stop for patch in patches for code in routines
        )

    def _hooks(self) -> Iterable[range]:
        for trap in self._bus.traps.all():
            start = trap.start if trap.bank is None else trap.start % len(trap.bank.data)
            # A hook that acts only in place of a report is no obstacle, since reports are left to the ROM.
            harmless = trap.handler in self._own or getattr(trap.handler, "only_averts_reports", False)
            if start < ROM_SIZE and trap.bank in (None, self.bank) and not harmless:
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
