"""`machine.fp_accel`: sets the traps, and decides which steps may run natively."""

import hashlib
from collections.abc import Callable

import zxplug
from zxplug_fp_accel._footprints import FOOTPRINTS
from zxplug_fp_accel._names import CA_10A_C_CODE, CALCULATE, RE_ENTRY, ROM_SIZE
from zxplug_ui import UI
from zxplug_z80 import Z80

# The 48K ROM, and the BASIC ROMs of the 128K and the +2, which differ from it only outside the calculator.
_KNOWN_ROMS = frozenset(
    {
        "5ea7c2b824672e914525d1d5c419d71b84a426a2",
        "80080644289ed93d71a1103992a154cc9802b2fa",
        "de8b0d2d0379cfe7c39322a086ca6da68c7f23cb",
    }
)


class Accelerator:
    """The switch and the counter of the native calculator."""

    def __init__(self, machine: zxplug.Machine, verify: bool = False) -> None:
        # Imported late: `zxplug --help` imports every plugin.
        from zxplug_fp_accel._calculator import Calculator
        from zxplug_fp_accel._verify import Verifier

        self._bus = machine.bus
        self._calculator = calculator = Calculator(machine.device(Z80).core, self._review)
        self._handlers: dict[int, Callable[[], object]] = {
            CALCULATE: calculator.at_calculate,
            RE_ENTRY: calculator.at_re_entry,
            CA_10A_C_CODE: calculator.at_ca_10a_c,
        }
        if verify:
            verifier = Verifier(machine, calculator)
            self._handlers = {address: verifier.checking(step) for address, step in self._handlers.items()}
        self._ui = machine.device(UI) if "ui" in machine.devices else None
        self._active = False
        self._traps: list[zxplug.Handle] = []
        roms = (bank for bank in self._bus.banks.values() if not bank.writable)
        self._images = {bank: bytes(bank.data) for bank in roms if _is_known(bank)}
        self._known = bool(self._images)
        self._reviewed_changes = -1
        self._hooks: frozenset[range] = frozenset()
        self._decided_for: frozenset[range] | None = None

    @property
    def available(self) -> bool:
        """Whether the machine has a ROM that the native calculator knows."""
        # A ROM can be patched or swapped at any time. Comparing it is far quicker than hashing it.
        for bank, image in self._images.items():
            if not image.startswith(bank.data):
                self._images[bank] = bytes(bank.data)
                self._known = all(map(_is_known, self._images))
        return self._known

    @property
    def active(self) -> bool:
        """The switch. It may be thrown at any moment, even in the middle of a calculation."""
        return self._active

    @active.setter
    def active(self, active: bool) -> None:
        self._active = bool(active)
        while self._traps:
            self._traps.pop().remove()
        if active:
            self._traps = [
                self._bus.on_execute(address, handler, bank=bank, priority=float("-inf"))
                for bank in self._images
                for address, handler in self._handlers.items()
            ]
        if self._ui is not None:
            self._ui.indicate("fp_accel", "FAST FP" if self._traps else None)

    @property
    def steps(self) -> int:
        """How many steps have run natively on this machine, whatever resets and restores came between."""
        return self._calculator.steps

    def _review(self) -> None:
        if self._reviewed_changes != self._bus.traps.changes:
            self._reviewed_changes = self._bus.traps.changes
            self._hooks = self._hooks_in_rom()
        hooks = self._hooks if self.available else frozenset({range(ROM_SIZE)})
        if hooks != self._decided_for:
            self._decided_for = hooks
            self._step_aside_for(hooks)

    def _hooks_in_rom(self) -> frozenset[range]:
        own = self._handlers.values()
        hooks = set()
        for trap in self._bus.traps.all():
            start = trap.start if trap.bank is None else trap.start % len(trap.bank.data)
            in_rom = start < ROM_SIZE and (trap.bank is None or trap.bank in self._images)
            if in_rom and trap.handler not in own:
                hooks.add(range(start, min(start + trap.stop - trap.start, ROM_SIZE)))
        return frozenset(hooks)

    def _step_aside_for(self, hooks: frozenset[range]) -> None:
        hooked = bytearray(ROM_SIZE)
        for hook in hooks:
            hooked[hook.start : hook.stop] = b"\x01" * len(hook)
        memoryview(self._calculator.hooked)[:] = hooked
        taken = {code for code in _PIECES if hooked.find(1, code.start, code.stop) >= 0}
        for step, footprint in FOOTPRINTS.items():
            self._calculator.allowed[step] = not taken or taken.isdisjoint(footprint)


_PIECES = {code for footprint in FOOTPRINTS.values() for code in footprint}


def _is_known(bank: zxplug.Bank) -> bool:
    return hashlib.sha1(bank.data, usedforsecurity=False).hexdigest() in _KNOWN_ROMS
