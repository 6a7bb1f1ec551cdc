"""The window's dealings with files: opening, quick saves and screenshots."""

import os
from pathlib import Path
from typing import Any

import platformdirs

import zxplug


def save_picture(screen: Any, path: Path) -> None:
    if hasattr(screen, "save"):
        screen.save(path)
        return
    from PIL import Image

    image = Image.fromarray(screen.pixels)
    image.putpalette([int(level) for colour in screen.palette[:256] for level in colour])
    with zxplug.writing(path) as file:
        image.convert("RGB").save(file, "PNG")


class Files:
    def __init__(self, job: zxplug.Job) -> None:
        self._job = job
        self._machine = job.machine
        self.current = None if job.file is None else Path(job.file)
        self.handed_over = False  # a file has gone to another machine

    @property
    def folder(self) -> Path:
        """Where the picker starts."""
        return Path() if self.current is None else self.current.parent

    def open(self, path: Path) -> None:
        if self.handed_over:  # the second of two files dropped together, in a window that is closing
            return
        try:
            file = zxplug.MediaFile.read(path)
            self.handed_over = self._job.hand_over(file)
            if self.handed_over:
                return
            self._machine.load(file)
        except zxplug.Error as problem:  # the folder would crowd the cause out of the message
            raise zxplug.Error(str(problem).replace(str(path), path.name)) from None
        self.current = path
        self._machine.ui.show(f"Opened {path.name}")

    def _quick_path(self) -> Path:
        """One for each program on each machine."""
        stem = "untitled" if self.current is None else self.current.stem
        data = platformdirs.user_data_path("zxplug", appauthor=False)
        return data / "saves" / Path(self._machine.name).stem / f"{stem}.szx"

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

    def screenshot(self) -> None:
        path = self._machine.ui.capture_path(".png")
        save_picture(self._machine.screen, path)
        self._machine.ui.show(f"Saved {path}")

    def keep_recorded_tape(self) -> None:
        if not self._machine.tape.recorded:
            raise zxplug.Error("Nothing has been saved to tape yet: use SAVE first")
        path = self._machine.ui.capture_path(".tap")
        self._machine.save(path)
        self._machine.ui.show(f"Saved {path}")
