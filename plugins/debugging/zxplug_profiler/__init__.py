"""T-states and calls by routine, and how the work fits the frame, as a table and as a file for speedscope.

This is a view of the analyser's tree of callers. Every instruction is counted, and the program cannot tell.
From Python, use `with Profiler(machine)`. The plugin measures a whole session and reports as it closes.
"""

from pathlib import Path
from typing import TYPE_CHECKING

import attrs

import zxplug

if TYPE_CHECKING:
    from zxplug_profiler._profile import FrameBudget, Profile, RoutineTime
    from zxplug_profiler._profiler import Profiler
else:
    __getattr__ = zxplug.lazy_imports(
        __name__, {"._profile": ["FrameBudget", "Profile", "RoutineTime"], "._profiler": ["Profiler"]}
    )

__all__ = ["FrameBudget", "Plugin", "Profile", "Profiler", "RoutineTime"]


class Plugin:
    requires = ("cpu",)
    after = ("analyser", "debug", "routines")
    provides = ("profiler",)

    @attrs.frozen
    class Settings:
        rows: int = attrs.field(default=20, validator=attrs.validators.ge(0))  # 0 prints no table
        file: Path | None = None  # for speedscope

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        from zxplug_profiler._profiler import Profiler

        if settings.file is not None:
            try:
                zxplug.require_writable(settings.file)
            except zxplug.Error as problem:
                raise zxplug.SettingError("file", str(problem)) from None
        self._settings = settings
        self._file = settings.file and settings.file.absolute()  # the script may leave this folder
        self._profiler = Profiler(machine)
        machine.provide("profiler", self._profiler)

    @zxplug.hookimpl
    def zxplug_ready(self) -> None:
        self._profiler.start()

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        self._profiler.stop()
        profile = self._profiler.profile
        if not profile.stacks:  # nothing ran, so do not overwrite an earlier profile
            return
        try:
            if self._settings.rows:
                print(profile.table(min(self._settings.rows, len(profile.routines))))
        finally:  # save the file even if printing fails, as on a closed pipe
            if self._file is not None:
                profile.save(self._file)
