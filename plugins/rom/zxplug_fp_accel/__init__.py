"""The ROM's calculator in native code, with the ROM's own results.

Traps at CALCULATE and RE-ENTRY hand the literal loop to `_calculator`, which reads the streams of literals
from memory, so that SIN, LN and the rest come out of the ROM's own series. It steps aside for an unknown ROM,
for code that someone has hooked or patched, and for whatever would end in a report.
"""

from functools import partial
from typing import Any

import attrs

import zxplug
from zxplug_fp_accel._device import Accelerator
from zxplug_fp_accel._mismatch import Mismatch
from zxplug_fp_accel._rom import Rom
from zxplug_routines import require_z80
from zxplug_ui import UI
from zxplug_z80 import Z80

__all__ = ["Accelerator", "Mismatch", "Plugin", "Rom"]

_HOTKEY = "F9"


class Plugin:
    """Runs the ROM's floating-point calculator natively, bit for bit."""

    requires = ("cpu",)
    after = ("routines", "ui")
    provides = ("fp_accel",)

    @attrs.frozen
    class Settings:
        active: bool = True  # false: wait for the hotkey, or for `machine.fp_accel.active = True`
        verify: bool = False  # run the ROM as well, and stop at the first difference

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        if settings.active:  # a window brings it, switched off, whatever the processor
            require_z80(machine, "fp_accel")
        accelerator = Accelerator(machine, settings.verify)
        accelerator.active = settings.active
        machine.provide("fp_accel", accelerator)
        if "ui" in machine.devices and isinstance(machine.cpu, Z80):
            name = "Fast BASIC" if "basic_accel" in machine.plugins else "Fast arithmetic"
            machine.device(UI).add_switch(_HOTKEY, name, partial(_is_on, machine), partial(_switch, machine))


def _accelerators(machine: zxplug.Machine) -> list[Any]:
    """One key serves this plugin and the one that builds on it."""
    return [machine.devices[name] for name in ("fp_accel", "basic_accel") if name in machine.devices]


def _is_on(machine: zxplug.Machine) -> bool:
    return any(accelerator.active for accelerator in _accelerators(machine))


def _switch(machine: zxplug.Machine, on: bool) -> None:
    if on and not any(accelerator.available for accelerator in _accelerators(machine)):
        raise zxplug.Error("Fast arithmetic does not know this ROM")
    for accelerator in _accelerators(machine):
        accelerator.active = on
