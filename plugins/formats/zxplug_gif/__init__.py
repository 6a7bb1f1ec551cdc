"""`machine.gif`: record the picture as an animated GIF, in a window or headless.

    zxplug run game.z80 --headless --frames 250 --set gif.file=game.gif

Nothing is drawn, and no work is done in a frame, unless a recording is being made.
"""

from pathlib import Path

import attrs

import zxplug
from zxplug_gif._recorder import Recorder

__all__ = ["Plugin", "Recorder"]


class Plugin:
    """Records the picture as an animated GIF."""

    provides = ("gif",)
    requires = ("screen",)
    after = ("ui",)

    @attrs.frozen
    class Settings:
        file: Path | None = None  # record to this from power-on until the machine is closed

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._machine = machine
        self._recorder = Recorder(machine)
        machine.provide("gif", self._recorder)
        if "ui" in machine.devices:
            machine.ui.add_hotkey("Shift+F12", "Record a GIF, or stop", self._toggle)
        if settings.file is not None:
            try:
                self._recorder.start(settings.file)
            except zxplug.Error as problem:
                raise zxplug.SettingError("file", str(problem)) from None

    def _toggle(self) -> None:
        ui = self._machine.ui
        if not self._recorder.recording:
            self._recorder.start(ui.capture_path(".gif"))
        elif path := self._recorder.stop():
            ui.show(f"Saved {path}")

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        self._recorder.stop()
