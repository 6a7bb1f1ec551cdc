"""The NMOS Z80, exact to the bus cycle.

Undocumented opcodes and flags, MEMPTR, Q, R and all three interrupt modes are modelled. Devices raise
interrupts with `bus.interrupt` and `bus.nmi`, and set `bus.interrupt_data` for modes 0 and 2.
"""

from typing import Any

import zxplug
from zxplug_z80._registers import Z80

__all__ = ["Z80", "Plugin"]


class Plugin:
    provides = ("cpu",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._cpu = Z80(machine.bus)
        self._cpu.af = self._cpu.af_alt = self._cpu.sp = 0xFFFF
        self._power_on = self._cpu.core._snapshot()
        machine.provide("cpu", self._cpu)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._cpu.core._restore(self._power_on)

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> tuple[Any, ...]:
        return self._cpu.core._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: tuple[Any, ...]) -> None:
        self._cpu.core._restore(state)
