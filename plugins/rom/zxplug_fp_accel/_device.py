"""`machine.fp_accel`: sets the traps, and decides which steps may run natively."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import zxplug
from zxplug_fp_accel._names import CA_10A_C_CODE, CALCULATE, DISPATCH, RE_ENTRY, ROM_SIZE
from zxplug_fp_accel._rom import Rom
from zxplug_ui import UI
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_fp_accel._calculator import Calculator


class Accelerator:
    """The switch and the counter of the native calculator."""

    def __init__(self, machine: zxplug.Machine, verify: bool = False) -> None:
        self._machine = machine
        self._verify = verify
        self._ui = machine.device(UI) if "ui" in machine.devices else None
        banks = (bank for bank in machine.bus.banks.values() if not bank.writable)
        self._roms = [Rom(machine.bus, bank) for bank in banks if len(bank.data) == ROM_SIZE]
        self._active = False
        self._calculator: Calculator | None = None
        self._handlers: dict[int, Callable[[], object]] = {}
        self._traps: list[zxplug.Handle] = []
        self._trapped: list[Rom] = []
        self._decided_for: list[frozenset[range]] | None = None

    @property
    def roms(self) -> list[Rom]:
        """The banks that hold a Sinclair BASIC ROM, patched or not."""
        return [rom for rom in self._roms if rom.patches() is not None]

    @property
    def available(self) -> bool:
        """Whether the machine has a ROM whose calculator is the one that the native calculator knows."""
        return any(Rom.clear_steps(Rom.chart(rom.patches() or ()))[DISPATCH] for rom in self.roms)

    @property
    def active(self) -> bool:
        """The switch. It may be thrown at any moment, even in the middle of a calculation."""
        return self._active

    @active.setter
    def active(self, active: bool) -> None:
        self._active = bool(active)
        while self._traps:
            self._traps.pop().remove()
        self._trapped = self.roms if active else []
        if self._trapped and self._calculator is None:
            self._make_calculator()
        self._traps = [rom.trap(*way_in) for rom in self._trapped for way_in in self._handlers.items()]
        if self._ui is not None:
            self._ui.indicate("fp_accel", "FAST FP" if self._traps else None)

    @property
    def steps(self) -> int:
        """How many steps have run natively on this machine, whatever resets and restores came between."""
        return 0 if self._calculator is None else self._calculator.steps

    def _make_calculator(self) -> None:
        # Imported late: every window has this plugin, switched off.
        from zxplug_fp_accel._calculator import Calculator
        from zxplug_fp_accel._verify import Verifier

        self._calculator = calculator = Calculator(self._machine.device(Z80).core, self._review)
        self._handlers = {
            CALCULATE: calculator.at_calculate,
            RE_ENTRY: calculator.at_re_entry,
            CA_10A_C_CODE: calculator.at_ca_10a_c,
        }
        if self._verify:
            verifier = Verifier(self._machine, calculator)
            self._handlers = {address: verifier.checking(step) for address, step in self._handlers.items()}

    def _review(self) -> None:
        obstacles = [rom.obstacles() for rom in self._trapped]
        if obstacles != self._decided_for and self._calculator is not None:
            self._decided_for = obstacles
            chart = Rom.chart(frozenset().union(*obstacles))
            memoryview(self._calculator.hooked)[:] = chart
            for step, clear in Rom.clear_steps(chart).items():
                self._calculator.allowed[step] = clear
