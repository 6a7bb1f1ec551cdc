"""The desktop frontend: a window, sound, the host's keyboard and gamepads.

It drives the machine only through what a script could use, so the emulated program cannot tell it from the
headless frontend. pygame is imported when the window opens, and never by a headless run.

`_window` is the loop, and `_commands` has what the hotkeys do. The folders are `_input`, `_drawing`,
`_dialogs` and `_playback`.
"""

import os
import sys

import zxplug
from zxplug_pygame import _settings

__all__ = ["Plugin"]

_NEEDED = ("screen", "ui")


class Plugin:
    """Shows the machine in a window, with sound."""

    # Not `requires`: a machine that drops one of these must still run headless.
    after = (*_NEEDED, "keyboard", "audio", "tape", "kempston", "sinclair", "cursor")
    Settings = _settings.Settings

    @zxplug.hookimpl
    def zxplug_attach(self, settings: _settings.Settings) -> None:
        settings.check()
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_frontend(self, machine: zxplug.Machine, job: zxplug.Job) -> bool:
        if missing := [name for name in _NEEDED if name not in machine.devices]:
            return _decline(f"a window needs the device {missing[0]!r}, which {machine.name} lacks")
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # it would go to standard output
        try:
            from zxplug_pygame import _window
        except ImportError as problem:
            return _decline(f"pygame cannot be imported: {problem}")
        try:
            window = _window.Window(machine, job, self._settings)
        except _window.NoDisplay as problem:
            return _decline(str(problem))
        with window:
            window.run()
        return True


def _decline(reason: str) -> bool:
    print(f"zxplug: {zxplug.printable(reason)}; running headless", file=sys.stderr)
    return False
