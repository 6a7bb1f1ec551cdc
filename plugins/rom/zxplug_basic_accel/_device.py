"""`machine.basic_accel`."""

from typing import TYPE_CHECKING

import zxplug
from zxplug_fp_accel import Accelerator, Rom, Shortcut

if TYPE_CHECKING:
    from zxplug_basic_accel._statement_loop import StatementLoop


class BasicAccelerator(Shortcut):
    """The switches and the counter of the native interpreter."""

    __slots__ = ("_arithmetic", "_loops")

    def __init__(self, machine: zxplug.Machine, verify: bool = False) -> None:
        super().__init__(machine, "FAST BASIC", verify)
        self._arithmetic = machine.device(Accelerator)
        self._arithmetic.share_hotkey(self, "Fast BASIC")
        self._loops: list[StatementLoop] = []

    @property
    def available(self) -> bool:
        """Whether the machine has a ROM whose statement loop is the one that the interpreter knows."""
        from zxplug_basic_accel._footprints import ROUTINES, is_obstructed
        from zxplug_basic_accel._names import STMT_L_1

        charts = (Rom.chart(rom.patches() or ()) for rom in self._arithmetic.roms)
        return any(not is_obstructed(chart, ROUTINES[STMT_L_1]) for chart in charts)

    @property
    def statements(self) -> int:
        """How many statements have run natively on this machine, through any resets and restores."""
        return sum(loop.interpreter.statements for loop in self._loops)

    def set_traps(self) -> list[zxplug.Handle]:
        # Imported late: every window has this plugin, switched off.
        from zxplug_basic_accel._statement_loop import find_loops

        self._loops = self._loops or find_loops(self._machine, self._arithmetic.roms)
        return [loop.trap(self.verify) for loop in self._loops]
