"""The hooks for plugins that keep other plugins' functions, as `ui` keeps hotkeys."""

from collections.abc import Callable

import zxplug

__all__ = ["zxplug_reloaded", "zxplug_unload"]


@zxplug.hookspec
def zxplug_unload(machine: zxplug.Machine, belongs: Callable[[object, str], bool]) -> zxplug.Handle | None:
    """Take out all that one plugin registered with you. Removing the `Handle` must put it back.

    Ask `belongs(function, owner)` of each entry, where `owner` is what `machine.bus.owner` was when the entry
    was made. Called in plugin order before the new code attaches, and again to clear up if that fails.
    """


@zxplug.hookspec
def zxplug_reloaded(machine: zxplug.Machine, name: str) -> None:
    """Take up whatever the new `machine.plugins[name]` has marked for you. Called in plugin order.

    If this raises, the old code is put back.
    """
