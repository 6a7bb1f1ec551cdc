"""A disassembler with symbols, a register display, and memory and port watchpoints.

The device `machine.debug` holds no state and hooks nothing until a watchpoint is set. `disassemble` needs
no machine at all.
"""

from typing import TYPE_CHECKING

import zxplug
from zxplug_debug._debugger import Debugger
from zxplug_debug._disassembler import Instruction, disassemble
from zxplug_debug._observer import Observer
from zxplug_debug._watchpoints import Access, Watchpoint

if TYPE_CHECKING:
    import click

__all__ = ["Access", "Debugger", "Instruction", "Observer", "Plugin", "Watchpoint", "disassemble"]


class Plugin:
    requires = ("cpu",)
    after = ("routines",)
    provides = ("debug",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        machine.provide("debug", Debugger(machine))

    @zxplug.hookimpl
    def zxplug_commands(self) -> "list[click.Command]":
        from zxplug_debug._command import command

        return [command]
