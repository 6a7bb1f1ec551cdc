"""The hooks that the command line calls. A plugin may implement them on any machine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import zxplug

if TYPE_CHECKING:
    import click

    from zxplug_cli._choice import MachineChoice
    from zxplug_cli._job import Job
    from zxplug_cli._options import Options

__all__ = [
    "zxplug_addoption",
    "zxplug_choose_machine",
    "zxplug_commands",
    "zxplug_frontend",
    "zxplug_job",
    "zxplug_results",
]


@zxplug.hookspec(wrappers=False)
def zxplug_addoption(parser: Options) -> None:
    """Add flags to `zxplug run` and `zxplug batch` with `parser.add`.

    Called on unattached plugins to read the command line, and then in plugin order on the machine's own,
    whose callbacks are the ones used.
    """


@zxplug.hookspec(wrappers=False, one_per_plugin=True)
def zxplug_choose_machine(
    file: zxplug.MediaFile, file_format: zxplug.FileFormat, choice: MachineChoice, settings: Mapping[str, Any]
) -> MachineChoice | None:
    """Return a better machine for `file` than `choice`, or None. Called only if the user named no machine.

    The first `choice` is what the file's format says. The plugins of that machine are then called, unattached
    and in the order of its file, and each is given the choice so far. `settings` are the user's own.
    """


@zxplug.hookspec(wrappers=False)
def zxplug_job(machine: zxplug.Machine, job: Job) -> None:
    """Called once, in plugin order, when a command has loaded its file and is about to run the machine."""


@zxplug.hookspec(wrappers=False, one_per_plugin=True)
def zxplug_results(machine: zxplug.Machine) -> Mapping[str, Any] | None:
    """Return what the plugin found in a run, as JSON values by name. Called in plugin order, before closing.

    `zxplug batch` adds them to the file's row.
    """


@zxplug.hookspec(wrappers=False, one_per_plugin=True, firstresult=True)
def zxplug_frontend(machine: zxplug.Machine, job: Job) -> bool | None:
    """Show the machine, call `job.run_frame()` until it returns False or the user leaves.

    Only the frontend named on the command line is called, or else the last one that the machine names.
    One that cannot work here says why in a line on standard error and returns False; the job then runs
    headless and prints the screen.
    """


@zxplug.hookspec(wrappers=False)
def zxplug_commands() -> Iterable[click.Command]:
    """Return commands to add to `zxplug`. Called on every installed plugin, with no machine."""
    return ()
