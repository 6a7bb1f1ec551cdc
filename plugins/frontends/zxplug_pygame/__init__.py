"""The desktop frontend: a window, sound, the host's keyboard and gamepads.

It drives the machine only through what a script could use, so the emulated program cannot tell it from the
headless frontend. pygame is imported when the window opens, and never by a headless run.

`_window` is the loop. Events go through `_input` to the machine, to `_commands` or to one of the `_dialogs`.
`zxplug_playback` runs the frames, and `_drawing` and `_inspector` show them.
"""

import os
import sys
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import zxplug
from zxplug_pygame import _settings

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_pygame._input.controls import Controls

__all__ = ["Plugin"]

_NEEDED = ("screen", "ui")
# What the window uses of each device, if the machine has it.
_CONTRACTS = {
    "screen": ("pixels", "palette"),
    "keyboard": ("check", "queue", "typing"),
    "audio": ("stream",),
    "mouse": ("move", "press", "release"),
}


class Plugin:
    """Shows the machine in a window, with sound."""

    # Not `requires`: a machine that drops one of these must still run headless.
    after = (*_NEEDED, "debug", "keyboard", "audio", "mouse", "kempston", "sinclair", "cursor")
    brings = ("playback", "debug")
    brings_when_shown: ClassVar[dict[str, dict[str, object]]] = {}  # `cli.when_shown` serves every frontend
    Settings = _settings.Settings

    @zxplug.hookimpl
    def zxplug_attach(self, settings: _settings.Settings) -> None:
        settings.check()
        self._settings = settings
        self._controls: Controls | None = None

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_checkpoint(self) -> frozenset[str] | None:
        """A joystick that the window has plugged in is in no snapshot, but a replay needs its switches."""
        return None if self._controls is None else self._controls.plugged_in_switches

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_revisit(self, state: frozenset[str] | None) -> None:
        if self._controls is not None:
            self._controls.plugged_in_switches = state

    @zxplug.hookimpl
    def zxplug_frontend(self, machine: zxplug.Machine, job: "Job") -> bool:
        if missing := [name for name in _NEEDED if name not in machine.devices]:
            return _decline(f"a window needs the device {missing[0]!r}, which {machine.name} lacks")
        for name in _CONTRACTS.keys() & machine.devices.keys():
            if missing := [
                member for member in _CONTRACTS[name] if not hasattr(machine.devices[name], member)
            ]:
                raise zxplug.Error(f"a window cannot use the device {name!r}, which has no {missing[0]!r}")
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # it would go to standard output
        try:
            from zxplug_pygame import _window
        except ImportError as problem:
            return _decline(f"pygame cannot be imported: {problem}")
        try:
            _window.show(job, self._settings, partial(setattr, self, "_controls"))
        except _window.NoDisplay as problem:
            return _decline(str(problem))
        return True


def _decline(reason: str) -> bool:
    print(f"zxplug: {zxplug.printable(reason)}; running headless", file=sys.stderr)
    return False
