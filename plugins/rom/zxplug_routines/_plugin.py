"""The plugin that provides `machine.routines`."""

from pathlib import Path
from typing import TYPE_CHECKING

import attrs

import zxplug
from zxplug_routines._marks import marked_handlers, warn_of_strays
from zxplug_routines._routines import Routines

if TYPE_CHECKING:
    from zxplug_routines._calling import Interrupted


class Plugin:
    """Hook and call routines by name: the ROM's, and your own."""

    requires = ("cpu",)
    after = ("banks",)
    provides = ("routines",)

    @attrs.frozen
    class Settings:
        symbols: tuple[Path, ...] = ()  # an assembler's symbol files, loaded in this order
        verify: bool = False  # check every replacement against the routine that it replaces

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._routines = Routines(machine, settings.verify)
        for path in settings.symbols:
            try:
                self._routines.load_symbols(path)
            except zxplug.Error as problem:
                raise zxplug.SettingError("symbols", str(problem)) from None
        machine.provide("routines", self._routines)

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        for name, plugin in machine.plugins.items():
            for handler, target, options in marked_handlers(plugin):
                machine.bus.owner = name
                try:
                    self._routines.hook(target, handler, **options)
                except zxplug.Error as problem:
                    problem.args = (f"@hook on {handler.__name__}: {problem}",)
                    machine.plugins.blame(problem, function=handler)
                    raise
        warn_of_strays(machine.plugins.values())

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        if self._routines._made("_caller"):
            self._routines._caller.interrupted = None
        if self._routines._made("_returns"):
            self._routines._returns.reset()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> "Interrupted | None":
        if self._routines._made("_returns"):
            self._routines._returns.snapshot()
        return self._routines._caller.interrupted if self._routines._made("_caller") else None

    @zxplug.hookimpl
    def zxplug_restore(self, state: "Interrupted | None") -> None:
        if state is not None or self._routines._made("_caller"):
            self._routines._caller.interrupted = state
        if self._routines._made("_returns"):
            self._routines._returns.restore()

    @zxplug.hookimpl(trylast=True)  # an unknown name is an error here, so other plugins answer first
    def zxplug_resolve(self, machine: zxplug.Machine, name: str) -> list[zxplug.Location]:
        names = self._routines._names
        return names.places(names.code(name))
