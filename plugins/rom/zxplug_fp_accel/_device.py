"""`machine.fp_accel`: sets the traps, and decides which steps may run natively."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import zxplug
from zxplug_fp_accel._names import CA_10A_C_CODE, CALCULATE, DISPATCH, RE_ENTRY, ROM_SIZE
from zxplug_fp_accel._rom import Rom
from zxplug_fp_accel._shortcut import Shortcut
from zxplug_ui import UI, Switch
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_fp_accel._calculator import Calculator

_HOTKEY = "F9"


class Accelerator(Shortcut):
    """The switches and the counter of the native calculator."""

    __slots__ = ("_calculator", "_decided_for", "_on_hotkey", "_roms", "_switch", "_trapped")

    def __init__(self, machine: zxplug.Machine, verify: bool = False) -> None:
        super().__init__(machine, "FAST FP", verify)
        find_mends = partial(machine.plugins.hook.zxplug_arithmetic_mends, machine=machine)
        banks = (bank for bank in machine.bus.banks.values() if not bank.writable)
        self._roms = [
            Rom(machine.bus, bank, find_mends=find_mends) for bank in banks if len(bank.data) == ROM_SIZE
        ]
        self._calculator: Calculator | None = None
        self._trapped: list[Rom] = []
        self._decided_for: object = None
        self._on_hotkey: list[Shortcut] = [self]
        self._switch: Switch | None = None
        if "ui" in machine.devices and isinstance(machine.cpu, Z80):
            ui = machine.device(UI)
            self._switch = ui.add_switch(_HOTKEY, "Fast arithmetic", self._any_active, self._switch_all)

    @property
    def roms(self) -> list[Rom]:
        """The banks that hold a Sinclair BASIC ROM, patched or not."""
        return [rom for rom in self._roms if rom.patches() is not None]

    @property
    def available(self) -> bool:
        """Whether the machine has a ROM whose calculator is the one that the native calculator knows."""
        return any(Rom.clear_steps(Rom.chart(rom.patches() or ()))[DISPATCH] for rom in self.roms)

    @property
    def steps(self) -> int:
        """How many steps have run natively on this machine, whatever resets and restores came between."""
        return 0 if self._calculator is None else self._calculator.steps

    def share_hotkey(self, shortcut: Shortcut, name: str) -> None:
        """Have F9 switch another accelerator together with this one, and call the pair `name` in the menu."""
        self._on_hotkey.append(shortcut)
        if self._switch is not None:
            self._switch.remove()
            ui = self._machine.device(UI)
            self._switch = ui.add_switch(_HOTKEY, name, self._any_active, self._switch_all)

    def _any_active(self) -> bool:
        return any(shortcut.active for shortcut in self._on_hotkey)

    def _switch_all(self, on: bool) -> None:
        if on and not any(shortcut.available for shortcut in self._on_hotkey):
            raise zxplug.Error("Fast arithmetic does not know this ROM")
        for shortcut in self._on_hotkey:
            shortcut.active = on

    def set_traps(self) -> list[zxplug.Handle]:
        self._trapped = self.roms
        handlers = self._handlers() if self._trapped else {}
        return [rom.trap(address, handler) for rom in self._trapped for address, handler in handlers.items()]

    def _handlers(self) -> dict[int, Callable[[], object]]:
        # Imported late: every window has this plugin, switched off.
        from zxplug_fp_accel._calculator import Calculator
        from zxplug_fp_accel._verify import Verifier

        if self._calculator is None:
            self._calculator = Calculator(self._machine.device(Z80).core, self._review)
        handlers: dict[int, Callable[[], object]] = {
            CALCULATE: self._calculator.at_calculate,
            RE_ENTRY: self._calculator.at_re_entry,
            CA_10A_C_CODE: self._calculator.at_ca_10a_c,
        }
        if not self.verify:
            return handlers
        verifier = Verifier(self._machine, self._calculator)
        return {address: verifier.checking(handler) for address, handler in handlers.items()}

    def _review(self) -> None:
        """Tell the calculator which steps are hooked or patched, if that has changed."""
        # Several ROMs would share one native calculator, so then a mend is treated like any other hook.
        plain = self.verify or len(self._trapped) > 1
        findings = [rom.obstacles_and_mends(plain) for rom in self._trapped]
        if findings != self._decided_for and self._calculator is not None:
            self._decided_for = findings
            chart = Rom.chart(obstacle for obstacles, _ in findings for obstacle in obstacles)
            self._calculator.operands.mend(findings[0][1])
            memoryview(self._calculator.hooked)[:] = chart
            for step, clear in Rom.clear_steps(chart).items():
                self._calculator.allowed[step] = clear
