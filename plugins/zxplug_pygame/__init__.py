"""The desktop frontend: a window, sound, the host's keyboard and gamepads.

It drives the machine only through what a script could use, so the emulated program cannot tell it from the
headless frontend. pygame is imported when the window opens, and never by a headless run.

`_window` is the loop. `_input` routes events, through `_host_keys` and `_typist`, to the keyboard;
`_commands` has what the hotkeys do; `_display` and `_overlays` draw; `_pacing` and `_speaker` keep time.
"""

import os
import sys

import zxplug
from zxplug_pygame import _settings

__all__ = ["Plugin"]


class Plugin:
    """Shows the machine in a window, with sound."""

    requires = ("screen", "keyboard", "ui")
    after = ("audio", "tape", "kempston", "sinclair", "cursor")
    Settings = _settings.Settings

    @zxplug.hookimpl
    def zxplug_attach(self, settings: _settings.Settings) -> None:
        settings.check()
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_frontend(self, machine: zxplug.Machine, job: zxplug.Job) -> bool | None:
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


def _decline(reason: str) -> bool | None:
    print(f"zxplug: {zxplug.printable(reason)}; running headless", file=sys.stderr)
    return None
