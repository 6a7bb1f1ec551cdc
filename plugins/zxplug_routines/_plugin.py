"""The plugin, and the decorator with which other plugins declare hooks."""

import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import attrs

import zxplug
from zxplug_routines._calling import Interrupted
from zxplug_routines._names import Target
from zxplug_routines._routines import Routines

_F = TypeVar("_F", bound=Callable[..., object])
_MARK = "_zxplug_routine_hooks"


def hook(target: Target, *, priority: float = 0, bank: str | None = None) -> Callable[[_F], _F]:
    """Mark a plugin's function or method as a handler, for `Routines.hook` once every plugin has attached."""
    if callable(target):
        raise zxplug.Error('@hook needs the routine\'s name: @hook("multiply")')

    def mark(function: _F) -> _F:
        marked = getattr(function, "__func__", function)
        setattr(marked, _MARK, ((target, priority, bank), *getattr(marked, _MARK, ())))
        return function

    return mark


def _marked(plugin: object) -> Iterator[Any]:
    """The plugin's handlers, in the order that they are written."""
    homes = [plugin] if isinstance(plugin, types.ModuleType) else reversed(type(plugin).__mro__[:-1])
    members = {name: member for home in homes for name, member in vars(home).items()}
    for name, member in members.items():
        function = member.__func__ if isinstance(member, staticmethod | classmethod) else member
        if isinstance(function, types.FunctionType) and hasattr(function, _MARK):
            yield getattr(plugin, name)


class Plugin:
    """Hook and call routines by name: the ROM's, and your own."""

    requires = ("cpu",)
    after = ("banks",)
    provides = ("routines",)

    @attrs.frozen
    class Settings:
        symbols: tuple[Path, ...] = ()  # an assembler's symbol files, loaded in this order

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._routines = Routines(machine)
        for path in settings.symbols:
            try:
                self._routines.load_symbols(path)
            except zxplug.Error as problem:
                raise zxplug.SettingError("symbols", str(problem)) from None
        machine.provide("routines", self._routines)

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        for name, plugin in machine.plugins.items():
            for handler in _marked(plugin):
                machine.bus.owner = name
                for target, priority, bank in getattr(handler, _MARK):
                    try:
                        self._routines.hook(target, handler, priority=priority, bank=bank)
                    except zxplug.Error as problem:
                        raise zxplug.Error(f"@hook on {handler.__name__} in {name}: {problem}") from None

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        if self._routines._caller is not None:
            self._routines._caller.reset()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Interrupted | None:
        return None if self._routines._caller is None else self._routines._caller.snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Interrupted | None) -> None:
        if self._routines._caller is not None:
            self._routines._caller.restore(state)

    @zxplug.hookimpl(trylast=True)  # an unknown name is an error here, so other plugins answer first
    def zxplug_resolve(self, machine: zxplug.Machine, name: str) -> list[zxplug.Location]:
        names = self._routines._names
        return names.places(names.code(name))
