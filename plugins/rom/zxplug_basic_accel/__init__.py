"""Sinclair BASIC in native code, with the ROM's own results.

A trap in the ROM's statement loop hands statements to the interpreter, which changes the guest's memory as
the ROM would. It leaves to the ROM any statement that it does not know, that would end in a report, or that
would pass through hooked or patched code. Read `_interpreter` and `_guest` first.

when to run   _statement_loop sets the trap, and bars routines by the ROM addresses in _footprints;
              _dialects and _editors describe each ROM's loop; _verify checks the results
the machine   _interpreter runs the loop on a _guest, whose memory _mirror copies and whose _ports it reads
statements    _statements, _assignment, _loops, _printing and _graphics; _flow finds the next one
expressions   _expressions, _functions, _variables, _strings, _decimal, _calculator and _syntax
beneath them  _program searches the text, _areas makes room, and _screen prints characters
"""

import warnings

import attrs

import zxplug
from zxplug_basic_accel._device import BasicAccelerator
from zxplug_basic_accel._mismatch import Mismatch
from zxplug_cli import Options

__all__ = ["BasicAccelerator", "Mismatch", "Plugin"]


class Plugin:
    """Runs Sinclair BASIC natively, with the ROM's results."""

    brings = ("fp_accel",)
    requires = ("cpu", "fp_accel")
    after = ("banks", "routines", "ui")
    provides = ("basic_accel",)

    @attrs.frozen
    class Settings:
        active: bool = True  # false: wait for the hotkey, or for `machine.basic_accel.active = True`
        verify: bool = False  # run the ROM as well, and stop at the first difference

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: Options) -> None:
        parser.add("--fast", help="Run BASIC natively: the same results, far sooner.", adds="basic_accel")

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        accelerator = BasicAccelerator(machine, settings.verify)
        accelerator.active = settings.active
        machine.provide("basic_accel", accelerator)
        if settings.active and not accelerator.available:
            warnings.warn(
                "basic_accel does not know this ROM, so BASIC runs at its usual speed", stacklevel=1
            )

    @zxplug.hookimpl
    def zxplug_suspend_shortcuts(self, machine: zxplug.Machine) -> zxplug.Handle:
        return machine.device(BasicAccelerator).suspend()
