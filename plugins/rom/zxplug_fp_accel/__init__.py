"""The ROM's calculator in native code, with the ROM's own results.

Traps at CALCULATE and RE-ENTRY hand the literal loop to `_calculator`, which reads the streams of literals
from memory, so that SIN, LN and the rest come out of the ROM's own series. It steps aside for an unknown ROM,
for code that someone has hooked or patched, and for whatever would end in a report.
"""

import attrs
import pluggy

import zxplug
from zxplug_fp_accel import hookspecs
from zxplug_fp_accel._device import Accelerator
from zxplug_fp_accel._mismatch import Mismatch
from zxplug_fp_accel._rom import Rom
from zxplug_fp_accel._shortcut import Shortcut
from zxplug_routines import require_z80

__all__ = ["Accelerator", "Mismatch", "Plugin", "Rom", "Shortcut"]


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
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        if settings.active:  # a window brings it, switched off, whatever the processor
            require_z80(machine, "fp_accel")
        accelerator = Accelerator(machine, settings.verify)
        accelerator.active = settings.active
        machine.provide("fp_accel", accelerator)

    @zxplug.hookimpl
    def zxplug_suspend_shortcuts(self, machine: zxplug.Machine) -> zxplug.Handle:
        return machine.device(Accelerator).suspend()
