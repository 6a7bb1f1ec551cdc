"""The window's dealings with files: opening, saving under a name, and screenshots."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import zxplug
from zxplug_playback import Work, save_picture
from zxplug_pygame._dialogs.menu import MenuDialog
from zxplug_pygame._dialogs.picker import Picker, SavePicker, by_name_alone
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._preferences import Preferences
from zxplug_ui import FilePrompt, Item, Menu

SNAPSHOTS = (".szx", ".z80", ".sna")
LISTINGS = (".bas",)


class Files:
    def __init__(
        self, machine: zxplug.Machine, work: Work, overlays: Overlays, preferences: Preferences
    ) -> None:
        self._machine = machine
        self._work = work
        self._overlays = overlays
        self._preferences = preferences
        self._latest: Path | None = None  # the file that was last opened or saved
        self._note_program()
        work.on_new_program(self._note_program)

    def _note_program(self) -> None:
        if (path := self._work.file) is not None:
            self._latest = path
            if any(map(os.path.isfile, (path, *path.parents))):  # it may be inside an archive
                self._preferences.note_file(path)

    @property
    def folder(self) -> Path:
        """Where a picker starts."""
        return next(filter(os.path.isdir, self._latest.parents if self._latest else ()), Path())

    def open(self, path: Path) -> None:
        with by_name_alone(path):
            self._work.open(path)

    def ask_for_file(self, prompt: FilePrompt) -> None:
        choose: Callable[[Path], None] = self._work.open
        if prompt.choose is not None:
            choose = partial(self._work.choose_in, take=prompt.choose, extensions=prompt.extensions)
        self._overlays.open(Picker(prompt.title, prompt.folder or self.folder, prompt.extensions, choose))

    def can_save(self, extensions: Sequence[str]) -> bool:
        return any(found.save and extensions[0] in found.extensions for found in self._machine.formats)

    def save_snapshot(self) -> None:
        self.ask_name("Save a snapshot", SNAPSHOTS, self._save_program)

    def save_listing(self) -> None:
        self.ask_name("Save the listing", LISTINGS, self._save_program)

    def save_screenshot(self) -> None:
        self.ask_name("Save a screenshot", (".png",), partial(save_picture, self._machine.screen))

    def _save_program(self, path: Path) -> None:
        self._machine.save(path)
        self._preferences.note_file(path)

    def ask_name(self, title: str, extensions: Sequence[str], write: Callable[[Path], None]) -> None:
        def save(path: Path) -> None:
            with by_name_alone(path):
                write(path)
            self._latest = path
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

        suggested = self.folder / f"{self._latest.stem if self._latest else 'untitled'}{extensions[0]}"
        picker = SavePicker(title, suggested, extensions, choose)
        self._overlays.open(picker)

    def screenshot(self) -> None:
        path = self._machine.ui.capture_path(".png")
        save_picture(self._machine.screen, path)
        self._machine.ui.show(f"Saved {path}")
