"""The program in the machine, and the commands that replace it: open, reset, quick save and quick load."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import platformdirs

import zxplug
from zxplug_cli import Job


class Work:
    """`playback.work`."""

    def __init__(self, job: Job) -> None:
        self.file = None if job.file is None else Path(job.file)  # that the program came from
        self._job = job
        self._machine = job.machine
        self._listeners: list[Callable[[], object]] = []

    def on_new_program(self, callback: Callable[[], object]) -> zxplug.Handle:
        """Have `callback()` called after each `open` and `reset`."""
        self._listeners.append(callback)
        return zxplug.Handle(partial(self._listeners.remove, callback))

    @property
    def can_save(self) -> bool:
        """Whether this machine can be saved in a snapshot file."""
        return any(found.save and ".szx" in found.extensions for found in self._machine.formats)

    def open(self, path: Path) -> bool:
        """Load a file. False if a plugin took it instead, or it went to another machine and ended the job."""
        machine, hook = self._machine, self._machine.plugins.hook
        if self._job.done or hook.zxplug_open_file(machine=machine, path=path):
            return False
        file = zxplug.MediaFile.read(path)
        if self._job.hand_over(file):
            return False
        machine.load(file)
        self.file = path
        self._tell_listeners()
        machine.ui.show(f"Opened {path.name}")
        hook.zxplug_file_opened(machine=machine, path=path)
        return True

    def reset(self) -> None:
        self._machine.reset()
        self._tell_listeners()

    def _tell_listeners(self) -> None:
        for callback in list(self._listeners):
            callback()

    def _quick_path(self) -> Path:
        data = platformdirs.user_data_path("zxplug", appauthor=False)
        return (
            data
            / "saves"
            / Path(self._machine.name).stem
            / f"{self.file.stem if self.file else 'untitled'}.szx"
        )

    def quick_save(self) -> None:
        path = self._quick_path()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise zxplug.Error(f"{path.parent}: cannot make the folder: {error.strerror}") from None
        self._machine.save(path)
        self._machine.ui.show(f"Saved {path.name}")

    def quick_load(self) -> None:
        path = self._quick_path()
        if not os.path.exists(path):
            raise zxplug.Error(f"There is no quick save for {path.stem} yet")
        self._machine.load(path)
        self._machine.ui.show(f"Loaded {path.name}")
