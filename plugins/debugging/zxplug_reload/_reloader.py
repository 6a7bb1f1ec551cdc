"""`machine.reload`. The code that does the work is imported when it is first wanted."""

import os
import sys
import types
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_cli import Job


class Reloader:
    """Call it to reload every one-file plugin, or those named."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._job: Job | None = None
        self._reloaded: dict[str, bool] = {}  # for each plugin: whether an earlier version kept no state
        # Found now, since the paths may be relative to a folder that the program later leaves.
        self._files = {name: file for name, plugin in machine.plugins.items() if (file := _file_of(plugin))}

    @property
    def files(self) -> dict[str, Path]:
        """The file of each one-file plugin, by the plugin's name."""
        return dict(self._files)

    def __call__(self, *names: str) -> None:
        """If the new code does not import or attach, this raises, and the old code goes on working."""
        from zxplug_reload._replacing import reload_plugins

        for name in names:
            if name not in self._files:
                raise zxplug.Error(f"no one-file plugin is named {name!r}{zxplug.suggest(name, self._files)}")
        if not self._files:
            raise zxplug.Error("there is nothing to reload: no plugin of this machine came from a .py file")
        if self._machine.depth:
            raise zxplug.Error("a plugin cannot be reloaded from a handler, while the machine is running")
        with self._machine.lock:
            reload_plugins(self._machine, self._files, names or tuple(self._files), self._job, self._reloaded)


def _file_of(plugin: object) -> Path | None:
    module = plugin if isinstance(plugin, types.ModuleType) else sys.modules.get(type(plugin).__module__)
    if module is None or not module.__name__.startswith("zxplug_file_"):
        return None
    return Path(os.path.abspath(str(module.__file__)))
