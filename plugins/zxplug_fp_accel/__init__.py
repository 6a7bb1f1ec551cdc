"""The ROM's calculator in native code, with the ROM's own results.

Traps at CALCULATE and RE-ENTRY hand the literal loop to `_calculator`, which reads the streams of literals
from memory, so that SIN, LN and the rest come out of the ROM's own series. It steps aside for an unknown ROM,
for code that someone has hooked, and for whatever would end in a report.
"""

from functools import partial

import attrs

import zxplug
from zxplug_fp_accel._device import Accelerator
from zxplug_fp_accel._mismatch import Mismatch
from zxplug_ui import UI

__all__ = ["Accelerator", "Mismatch", "Plugin"]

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
        accelerator = Accelerator(machine, settings.verify)
        accelerator.active = settings.active
        machine.provide("fp_accel", accelerator)
        if "ui" in machine.devices:
            ui = machine.device(UI)
            ui.add_hotkey(_HOTKEY, "Fast arithmetic on or off", partial(_toggle, accelerator, ui))


def _toggle(accelerator: Accelerator, ui: UI) -> None:
    if not accelerator.available:
        ui.show("Fast arithmetic does not know this ROM")
        return
    accelerator.active = not accelerator.active
    ui.show(f"Fast arithmetic {'on' if accelerator.active else 'off'}")
