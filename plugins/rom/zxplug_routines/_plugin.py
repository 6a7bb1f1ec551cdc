"""The plugin that provides `machine.routines`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_routines import hookspecs
from zxplug_routines._marks import marked_handlers, warn_of_unused_marks
from zxplug_routines._routines import Routines

if TYPE_CHECKING:
    import pluggy

    from zxplug_routines._calling import Interrupted


class Plugin:
    """Hook and call routines by name: the ROM's, and your own."""

    requires = ("cpu",)
    after = ("banks",)
    provides = ("routines",)

    @attrs.frozen
    class Settings:
        symbols: tuple[Path, ...] = ()  # symbol files, loaded in this order
        verify: bool = False  # check every replacement against the routine that it replaces
        keep_going: bool = False  # count the mismatches, instead of stopping at the first

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: "pluggy.PluginManager") -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._routines = Routines(machine, settings.verify, settings.keep_going)
        self._machine = machine
        self._run_by_command = False
        for path in settings.symbols:
            try:
                self._routines.load_symbols(path)
            except zxplug.Error as problem:
                raise zxplug.SettingError("symbols", str(problem)) from None
        machine.provide("routines", self._routines)
        machine.describe_address = self._routines._names.place

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        for name in machine.plugins:
            self._add_marked_hooks(machine, name)
        warn_of_unused_marks(machine.plugins.values())

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_reloaded(self, machine: zxplug.Machine, name: str) -> None:
        self._add_marked_hooks(machine, name)
        warn_of_unused_marks(machine.plugins.values())

    def _add_marked_hooks(self, machine: zxplug.Machine, name: str) -> None:
        machine.bus.owner = name
        for handler, target, options in marked_handlers(machine.plugins[name]):
            try:
                self._routines.hook(target, handler, **options)
            except zxplug.Error as problem:
                problem.args = (f"@hook on {handler.__name__}: {problem}",)
                machine.plugins.blame(problem, function=handler)
                raise

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        for each in self._routines._unverified:
            each.has_replaced = False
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
        if self._routines._made("_returns") and not self._machine.replaying:  # see `Returns.revisit`
            self._routines._returns.restore()

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_explain_lost_step(self) -> str | None:
        replaced = next((each.name for each in self._routines._unverified if each.has_replaced), None)
        if replaced is None:
            return None
        return (
            f"a hook replaced {replaced}, and a recording needs the original to run;"
            " with --set routines.verify=true, or verify=True on the hook, it does,"
            " and the replacement is checked against it"
        )

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_job(self) -> None:
        self._run_by_command = True

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        if self._run_by_command and self._routines.checked:
            print(self._routines.checked_table())

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_checkpoint(self) -> Any:
        return self._routines._returns.checkpoint() if self._routines._made("_returns") else None

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_revisit(self, state: Any) -> None:
        if self._routines._made("_returns"):
            self._routines._returns.revisit(state)

    @zxplug.hookimpl(trylast=True)  # an unknown name is an error here, so other plugins answer first
    def zxplug_resolve(self, machine: zxplug.Machine, name: str) -> list[zxplug.Location] | None:
        names = self._routines._names
        return None if name in names.asking_plugins else names.places(names.code(name))
