"""New commands and functions for BASIC, written in Python.

    @command("DPOKE")                      # 10 *DPOKE 40000,1234
    def dpoke(machine, address: int, value: int) -> None: ...

    @function("HYPOT")                     # 20 PRINT 1+HYPOT(3,4)
    def hypot(a: float, b: float) -> float: ...

Every Spectrum has this plugin. It sets no trap until some plugin adds a word.
"""

from collections.abc import Callable

import zxplug
from zxplug_extend._device import Extensions
from zxplug_extend._marks import command, function, marked_handlers

# Without Plugin: after `import *`, it would be taken for the plugin of the importing file.
__all__ = ["Extensions", "command", "function"]


class Plugin:
    """Gives BASIC the commands and functions that other plugins mark with `@command` and `@function`."""

    provides = ("extend",)
    after = ("routines", "basic")

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._extensions = Extensions(machine)
        machine.provide("extend", self._extensions)

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        for name in machine.plugins:
            self._add_marked(machine, name)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_reloaded(self, machine: zxplug.Machine, name: str) -> None:
        self._add_marked(machine, name)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_unload(self, belongs: Callable[[object, str], bool]) -> zxplug.Handle:
        return self._extensions._set_aside(belongs)

    def _add_marked(self, machine: zxplug.Machine, name: str) -> None:
        for word, handler in marked_handlers(machine.plugins[name]):
            try:
                self._extensions._add(word, handler, owner=name)
            except zxplug.Error as problem:
                machine.plugins.blame(problem, function=handler)
                raise
