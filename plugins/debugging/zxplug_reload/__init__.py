"""`machine.reload()`: run a one-file plugin's file again, and put the new code in the running machine.

A frontend that uses `zxplug_playback` does so whenever the file, or a module beside it that it imports, is
saved. A headless run never looks at the files.
"""

from typing import TYPE_CHECKING

import pluggy

import zxplug
from zxplug_reload import hookspecs
from zxplug_reload._reloader import Reloader

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_playback import Playback
    from zxplug_reload._watching import Watcher

__all__ = ["Plugin", "Reloader"]


class Plugin:
    """Loads a one-file plugin again when it is saved."""

    provides = ("reload",)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._reloader = Reloader(machine)
        self._watcher: Watcher | None = None
        machine.provide("reload", self._reloader)

    @zxplug.hookimpl
    def zxplug_job(self, job: "Job") -> None:
        self._reloader._job = job

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_tick(self, machine: zxplug.Machine, playback: "Playback") -> None:
        if self._watcher is None:
            from zxplug_reload._watching import Watcher

            self._watcher = Watcher(machine)
        self._watcher.reload_saved_files(playback)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_failed(self) -> None:
        if self._watcher is not None:
            self._watcher.paused_by_failure = True
