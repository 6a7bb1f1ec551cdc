"""The hooks that a plugin may implement. An implementation takes only the arguments that it wants.

"In plugin order" means the order of attaching: each plugin after those whose devices it names in
`requires` or `after`, otherwise as the machine file lists them, and last those that declare nothing.
`tryfirst` and `trylast` change that order for one hook; on `zxplug_attach`, as far as the devices allow.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import click

    from zxplug import FileFormat, Location, Machine
    from zxplug_cli import Job, Options

__all__ = [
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
]

_hookspec = pluggy.HookspecMarker("zxplug")


@_hookspec
def zxplug_attach(machine: "Machine", settings: Any) -> None:
    """Wire the plugin into `machine`. Called once, in plugin order.

    `settings` is an instance of the plugin's `Settings` class, or None if it has none.
    """


@_hookspec
def zxplug_ready(machine: "Machine") -> None:
    """Called once, in plugin order, when every plugin has attached and before the first reset."""


@_hookspec
def zxplug_reset(machine: "Machine") -> None:
    """Go to the power-on state. Called in plugin order, at power-on and by `machine.reset()`.

    The clock has been set, which need not be to 0, and every timer stopped.
    """


@_hookspec
def zxplug_frame_end(machine: "Machine") -> None:
    """Called in plugin order at the first instruction boundary of each new frame."""


@_hookspec
def zxplug_snapshot(machine: "Machine") -> Any:
    """Return the plugin's state: picklable, comparable with ==, and sharing nothing that changes later.

    Called in plugin order. RAM, the page table, bus logs and timers are saved already.
    """


@_hookspec
def zxplug_restore(machine: "Machine", state: Any) -> None:
    """Take back what `zxplug_snapshot` returned (None without that hook), and leave `state` unchanged.

    Called in plugin order, after the clock, memory and timers are restored. A plugin that the snapshot's
    machine did not have gets `zxplug_reset` instead.
    """


@_hookspec
def zxplug_close(machine: "Machine") -> None:
    """Finish files and release what the plugin holds. Called once, in reverse plugin order."""


@_hookspec(firstresult=True)
def zxplug_resolve(machine: "Machine", name: str) -> "Location | list[Location] | None":
    """Say where the symbol `name` is, for `run(until=name)`. In plugin order; the first answer wins."""


@_hookspec
def zxplug_formats() -> "Iterable[FileFormat]":
    """Return the file formats that the plugin adds. Later plugins' formats are preferred.

    Also called on a plugin that is not attached, to describe a file or to choose a machine for it.
    """
    return ()


@_hookspec
def zxplug_loading(machine: "Machine") -> bool:
    """Return True while a file given to `load` is still on its way in.

    Asked of every plugin between frames; `--type` and `--frames` wait until none says so.
    """
    return False


# The command line calls the rest.


@_hookspec
def zxplug_addoption(parser: "Options") -> None:
    """Add flags to `zxplug run` with `parser.add`.

    Called on unattached plugins to read the command line, and then in plugin order on the machine's own,
    whose callbacks are the ones used.
    """


@_hookspec
def zxplug_job(machine: "Machine", job: "Job") -> None:
    """Called once, in plugin order, when a command has loaded its file and is about to run the machine."""


@_hookspec
def zxplug_results(machine: "Machine") -> "Mapping[str, Any] | None":
    """Return what the plugin found in a run, as JSON values by name. Called in plugin order, before closing.

    `zxplug batch` adds them to the file's row.
    """


@_hookspec(firstresult=True)
def zxplug_frontend(machine: "Machine", job: "Job") -> bool | None:
    """Show the machine, call `job.run_frame()` until it returns False or the user leaves.

    Only the frontend named on the command line is called, or else the last one that the machine names.
    One that cannot work here says why in a line on standard error and returns False; the job then runs
    headless and prints the screen.
    """


@_hookspec
def zxplug_commands() -> "Iterable[click.Command]":
    """Return commands to add to `zxplug`. Called on every installed plugin, with no machine."""
    return ()
