"""The window's dealings with files: opening, saving under a name, quick saves and screenshots."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import platformdirs

import zxplug
from zxplug_cli import Job
from zxplug_pygame._dialogs.menu import MenuDialog
from zxplug_pygame._dialogs.picker import SavePicker, by_name_alone
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._preferences import Preferences
from zxplug_ui import Item, Menu

SNAPSHOTS = (".szx", ".z80", ".sna")
LISTINGS = (".bas",)


def _save_picture(screen: Any, path: Path) -> None:
    if hasattr(screen, "save"):
        screen.save(path)
        return
    from PIL import Image

    image = Image.fromarray(screen.pixels)
    image.putpalette([int(level) for colour in screen.palette[:256] for level in colour])
    with zxplug.writing(path) as file:
        image.convert("RGB").save(file, "PNG")


class Files:
    def __init__(self, job: Job, overlays: Overlays, preferences: Preferences) -> None:
        self._job = job
        self._machine = job.machine
        self._overlays = overlays
        self._preferences = preferences
        self.current = None if job.file is None else Path(job.file)
        self._saved: Path | None = None
        if self.current is not None and os.path.isfile(self.current):
            preferences.note_file(self.current)

    @property
    def folder(self) -> Path:
        """Where a picker starts."""
        latest = self._saved or self.current
        return Path() if latest is None else latest.parent

    def open(self, path: Path) -> bool:
        """False if it has gone to another machine, and this job is over."""
        with by_name_alone(path):
            file = zxplug.MediaFile.read(path)
            if self._job.hand_over(file):
                return False
            self._machine.load(file)
        self.current, self._saved = path, None
        self._preferences.note_file(path)
        self._machine.ui.show(f"Opened {path.name}")
        return True

    def can_save(self, extensions: Sequence[str]) -> bool:
        return any(found.save and extensions[0] in found.extensions for found in self._machine.formats)

    def save_snapshot(self) -> None:
        self._ask_name("Save a snapshot", SNAPSHOTS, self._save_program)

    def save_listing(self) -> None:
        self._ask_name("Save the listing", LISTINGS, self._save_program)

    def save_screenshot(self) -> None:
        self._ask_name("Save a screenshot", (".png",), partial(_save_picture, self._machine.screen))

    def _save_program(self, path: Path) -> None:
        self._machine.save(path)
        self._preferences.note_file(path)

    def _ask_name(self, title: str, extensions: Sequence[str], write: Callable[[Path], None]) -> None:
        def save(path: Path) -> None:
            with by_name_alone(path):
                write(path)
            self._saved = path
            self._machine.ui.show(f"Saved {path}")

        def choose(path: Path) -> None:
            if not os.path.lexists(path):
                save(path)
                return
            answers = [
                Item("No, choose another name", partial(self._overlays.open, picker)),
                Item("Yes, replace it", partial(save, path)),
            ]
            self._overlays.open(MenuDialog(Menu(f"Replace {path.name}?", lambda: answers)))

        suggested = self.folder / f"{self._stem(self._saved or self.current)}{extensions[0]}"
        picker = SavePicker(title, suggested, extensions, choose)
        self._overlays.open(picker)

    @staticmethod
    def _stem(path: Path | None) -> str:
        return "untitled" if path is None else path.stem

    def _quick_path(self) -> Path:
        """One for each program on each machine."""
        data = platformdirs.user_data_path("zxplug", appauthor=False)
        return data / "saves" / Path(self._machine.name).stem / f"{self._stem(self.current)}.szx"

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
        _save_picture(self._machine.screen, path)
        self._machine.ui.show(f"Saved {path}")
