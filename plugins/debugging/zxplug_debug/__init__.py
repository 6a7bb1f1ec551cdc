"""A debugger, `machine.debug`: disassembly, breakpoints, watchpoints, stepping, and going back.

It hooks nothing until it is asked to. `disassemble` needs no machine at all.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pluggy

import zxplug
from zxplug_debug import hookspecs
from zxplug_debug._debugger import Debugger, StepKind

if TYPE_CHECKING:
    import click

    from zxplug_cli import Job
    from zxplug_debug._backtrace import StackFrame
    from zxplug_debug._breakpoints import Breakpoint
    from zxplug_debug._disassembler import Instruction, disassemble
    from zxplug_debug._observer import Observer
    from zxplug_debug._stepping import PendingStep
    from zxplug_debug._watchpoints import Access, Watchpoint
    from zxplug_playback import Playback
else:
    __getattr__ = zxplug.lazy_imports(
        __name__,
        {
            "._backtrace": ["StackFrame"],
            "._breakpoints": ["Breakpoint"],
            "._disassembler": ["Instruction", "disassemble"],
            "._observer": ["Observer"],
            "._stepping": ["PendingStep"],
            "._watchpoints": ["Access", "Watchpoint"],
        },
    )

__all__ = [
    "Access",
    "Breakpoint",
    "Debugger",
    "Instruction",
    "Observer",
    "PendingStep",
    "Plugin",
    "StackFrame",
    "StepKind",
    "Watchpoint",
    "disassemble",
]


class Plugin:
    requires = ("cpu",)
    after = ("routines", "basic")
    provides = ("debug",)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._debugger = Debugger(machine)
        self._job: Job | None = None
        self._playback: Playback | None = None
        machine.provide("debug", self._debugger)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_job(self, job: "Job") -> None:
        self._job = job

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_tick(self, playback: "Playback") -> None:
        """In any frontend that has a user, a breakpoint pauses the machine and does not end the job."""
        if self._playback is None:
            self._debugger.on_break(self._pause)
        self._playback = playback
        if playback.paused:
            self._debugger.pass_breakpoints()

    def _pause(self, breakpoint: "Breakpoint") -> None:
        assert self._playback is not None
        self._playback.paused = self._playback.stepped = True
        if self._job is not None:  # a hold tells the job that this stop is not its end
            self._job.hold("breakpoint", lambda seconds: None).remove()

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_unload(self, belongs: Callable[[object, str], bool]) -> zxplug.Handle:
        return self._debugger._probes.unload(belongs)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_reloaded(self) -> None:
        if self._debugger._history is not None:  # the past was made by the old code
            self._debugger._history.forget()

    @zxplug.hookimpl
    def zxplug_commands(self) -> "list[click.Command]":
        from zxplug_debug._command import command

        return [command]
