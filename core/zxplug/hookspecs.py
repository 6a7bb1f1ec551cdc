"""The hooks that a plugin may implement. An implementation takes only the arguments that it wants.

"In plugin order" means the order of attaching: each plugin after those whose devices it names in
`requires` or `after`, otherwise as the machine file lists them, and last those that declare nothing.
`tryfirst` and `trylast` change that order for one hook; on `zxplug_attach`, as far as the devices allow.
"""

from typing import TYPE_CHECKING, Any

import pluggy

from zxplug._assembly.marks import hookspec
from zxplug._lazy import lazy_imports

if TYPE_CHECKING:
    from zxplug import Handle, Location, Machine
    from zxplug_cli.hookspecs import (
        zxplug_addoption,
        zxplug_commands,
        zxplug_frontend,
        zxplug_job,
        zxplug_results,
    )
    from zxplug_files.hookspecs import zxplug_formats
else:
    _MOVED = ["zxplug_addoption", "zxplug_commands", "zxplug_frontend", "zxplug_job", "zxplug_results"]
    __getattr__ = lazy_imports(
        __name__, {"zxplug_cli.hookspecs": _MOVED, "zxplug_files.hookspecs": ["zxplug_formats"]}
    )

__all__ = [
    "zxplug_addhooks",
    "zxplug_addoption",
    "zxplug_attach",
    "zxplug_close",
    "zxplug_commands",
    "zxplug_formats",
    "zxplug_frame_end",
    "zxplug_frontend",
    "zxplug_job",
    "zxplug_loading",
    "zxplug_ready",
    "zxplug_reset",
    "zxplug_resolve",
    "zxplug_restore",
    "zxplug_results",
    "zxplug_snapshot",
    "zxplug_suspend_shortcuts",
]


@hookspec(wrappers=False)
def zxplug_addhooks(pluginmanager: pluggy.PluginManager) -> None:
    """Declare hooks for other plugins to implement, with `pluginmanager.add_hookspecs(module_or_class)`.

    Called before any plugin attaches, and also on plugins that never will.
    """


@hookspec(wrappers=False)
def zxplug_attach(machine: "Machine", settings: Any) -> None:
    """Wire the plugin into `machine`. Called once, in plugin order.

    `settings` is an instance of the plugin's `Settings` class, or None if it has none.
    """


@hookspec(wrappers=False)
def zxplug_ready(machine: "Machine") -> None:
    """Called once, in plugin order, when every plugin has attached and before the first reset."""


@hookspec
def zxplug_reset(machine: "Machine") -> None:
    """Go to the power-on state. Called in plugin order, at power-on and by `machine.reset()`.

    The clock has been set, which need not be to 0, and every timer stopped.
    """


@hookspec
def zxplug_frame_end(machine: "Machine") -> None:
    """Called in plugin order at the first instruction boundary of each new frame."""


@hookspec(wrappers=False, one_per_plugin=True)
def zxplug_snapshot(machine: "Machine") -> Any:
    """Return the plugin's state: picklable, comparable with ==, and sharing nothing that changes later.

    Called in plugin order. RAM, the page table, bus logs and timers are saved already.
    """


@hookspec(wrappers=False, one_per_plugin=True)
def zxplug_restore(machine: "Machine", state: Any) -> None:
    """Take back what `zxplug_snapshot` returned (None without that hook), and leave `state` unchanged.

    Called in plugin order, after the clock, memory and timers are restored. A plugin that the snapshot's
    machine did not have gets `zxplug_reset` instead.
    """


@hookspec(wrappers=False)
def zxplug_close(machine: "Machine") -> None:
    """Finish files and release what the plugin holds. Called once, in reverse plugin order.

    If the user added the plugin, the machine stays in memory until it is closed, at exit at the latest.
    """


@hookspec(firstresult=True)
def zxplug_resolve(machine: "Machine", name: str) -> "Location | list[Location] | None":
    """Say where the symbol `name` is, for `run(until=name)`. In plugin order; the first answer wins."""


@hookspec(wrappers=False)
def zxplug_loading(machine: "Machine") -> bool:
    """Return True while a file given to `load` is still loading.

    Asked of every plugin between frames; `--type` and `--frames` wait until none says so.
    """
    return False


@hookspec(wrappers=False)
def zxplug_suspend_shortcuts(machine: "Machine", loaders: bool) -> "Handle | None":
    """Switch off any shortcut that skips instructions, until the returned handle is removed.

    Fast loaders stop only if `loaders` is true. Several callers may hold a suspension at once.
    """
