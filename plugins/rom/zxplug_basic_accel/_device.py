"""`machine.basic_accel`."""

from typing import TYPE_CHECKING

import zxplug
from zxplug_fp_accel import Accelerator, Rom
from zxplug_ui import UI

if TYPE_CHECKING:
    from zxplug_basic_accel._loop import Loop


class BasicAccelerator:
    """The switch and the counter of the native interpreter."""

    def __init__(self, machine: zxplug.Machine, verify: bool = False) -> None:
        self._machine = machine
        self._verify = verify
        self._arithmetic = machine.device(Accelerator)
        self._ui = machine.device(UI) if "ui" in machine.devices else None
        self._active = False
        self._loops: list[Loop] = []
        self._traps: list[zxplug.Handle] = []

    @property
    def available(self) -> bool:
        """Whether the machine has a ROM whose statement loop is the one that the interpreter knows."""
        from zxplug_basic_accel._footprints import ROUTINES, is_obstructed
        from zxplug_basic_accel._names import STMT_L_1

        charts = (Rom.chart(rom.patches() or ()) for rom in self._arithmetic.roms)
        return any(not is_obstructed(chart, ROUTINES[STMT_L_1]) for chart in charts)

    @property
    def active(self) -> bool:
        """The switch. It may be thrown at any moment."""
        return self._active

    @active.setter
    def active(self, active: bool) -> None:
        self._active = bool(active)
        while self._traps:
            self._traps.pop().remove()
        if active:
            # Imported late: every window has this plugin, switched off.
            from zxplug_basic_accel._loop import find_loops

            self._loops = self._loops or find_loops(self._machine, self._arithmetic.roms, self._verify)
            self._traps = [loop.trap() for loop in self._loops]
        if self._ui is not None:
            self._ui.indicate("basic_accel", "FAST BASIC" if self._traps else None)

    @property
    def statements(self) -> int:
        """How many statements have run natively on this machine, through any resets and restores."""
        return sum(loop.interpreter.statements for loop in self._loops)
