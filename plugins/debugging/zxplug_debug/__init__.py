"""A debugger, `machine.debug`: disassembly, breakpoints, watchpoints, stepping, and going back.

It hooks nothing until it is asked to. `disassemble` needs no machine at all.
"""

import importlib
from typing import TYPE_CHECKING, Any

import pluggy

import zxplug
from zxplug_debug import hookspecs
from zxplug_debug._debugger import Debugger
from zxplug_debug._disassembler import Instruction, disassemble
from zxplug_debug._observer import Observer
from zxplug_debug._watchpoints import Access, Watchpoint

if TYPE_CHECKING:
    import click

    from zxplug_debug._backtrace import StackFrame
    from zxplug_debug._breakpoints import Breakpoint
    from zxplug_debug._stepping import PendingStep

__all__ = [
    "Access",
    "Breakpoint",
    "Debugger",
    "Instruction",
    "Observer",
    "PendingStep",
    "Plugin",
    "StackFrame",
    "Watchpoint",
    "disassemble",
]

_IMPORTED_WHEN_USED = {"Breakpoint": "_breakpoints", "PendingStep": "_stepping", "StackFrame": "_backtrace"}


def __getattr__(name: str) -> Any:
    if name not in _IMPORTED_WHEN_USED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_IMPORTED_WHEN_USED[name]}"), name)


class Plugin:
    requires = ("cpu",)
    after = ("routines", "basic")
    provides = ("debug",)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        machine.provide("debug", Debugger(machine))

    @zxplug.hookimpl
    def zxplug_commands(self) -> "list[click.Command]":
        from zxplug_debug._command import command

        return [command]
