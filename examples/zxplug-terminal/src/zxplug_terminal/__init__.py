"""A frontend that draws in the terminal, in colour half-blocks, and takes its keys from there."""

import sys
from typing import Literal

import attrs

import zxplug
from zxplug_cli import Job

__all__ = ["Plugin"]


class Plugin:
    requires = ("screen", "keyboard")
    brings = ("playback",)

    @attrs.frozen
    class Settings:
        scale: Literal["fit", 1, 2, 4] = "fit"  # Spectrum pixels to a column
        letters: bool = True  # show text as the terminal's own letters where the picture is shrunk

    @zxplug.hookimpl
    def zxplug_attach(self, settings: Settings) -> None:
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_frontend(self, job: Job) -> bool:
        if sys.platform == "win32" or not (sys.stdin.isatty() and sys.stdout.isatty()):
            print("zxplug: the terminal frontend needs a POSIX terminal; running headless", file=sys.stderr)
            return False
        # `zxplug --help` imports every installed plugin, so NumPy waits until it is needed.
        from zxplug_terminal._session import Session
        from zxplug_terminal._tty import full_screen

        scale = self._settings.scale
        with full_screen() as terminal:
            Session(job, terminal, None if scale == "fit" else scale, self._settings.letters).run()
        return True
