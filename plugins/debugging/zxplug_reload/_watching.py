"""Noticing that a plugin's files have been saved."""

import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug_reload._sources import source_files

if TYPE_CHECKING:
    from zxplug_playback import Playback

_SECONDS_BETWEEN_LOOKS = 0.2
_SECONDS_OF_HISTORY = 0.1
_Stamps = dict[Path, tuple[int, int] | None]


class Watcher:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._files = machine.reload.files
        self._loaded = {name: _stamps(source_files(file)) for name, file in self._files.items()}
        self._last_seen = dict(self._loaded)
        self._next_look = 0.0
        self.paused_by_failure = False
        if self._files and "debug" in machine.devices:
            machine.debug.history(_SECONDS_OF_HISTORY)  # to go back to just before a hook that raises

    def reload_saved_files(self, playback: "Playback") -> None:
        self.paused_by_failure &= playback.paused
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        seen = {name: _stamps(set(stamps)) for name, stamps in self._loaded.items()}
        # An editor may save in several steps, so wait until two looks agree and the file is there.
        saved = [
            name
            for name, stamps in seen.items()
            if stamps == self._last_seen[name] != self._loaded[name] and self._files[name].exists()
        ]
        self._last_seen = seen
        for name in saved:  # before reloading, so that a broken version is reported once
            self._loaded[name] = _stamps(source_files(self._files[name]) | set(seen[name]))
        if saved:
            self._reload(saved, playback)

    def _reload(self, names: list[str], playback: "Playback") -> None:
        try:
            self._machine.reload(*names)
        except Exception as problem:  # the old code plays on
            playback.show_error(problem)
            return
        if self.paused_by_failure:
            playback.carry_on()
        else:
            playback.clear_error()
        self._machine.ui.show(f"Reloaded {', '.join(self._files[name].name for name in names)}")


def _stamps(files: set[Path]) -> _Stamps:
    return {file: _stamp(file) for file in files}


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
