"""The file picker. It is drawn in the window, so it needs no toolkit and works in full screen."""

import os
from collections.abc import Callable, Collection, Hashable
from pathlib import Path

import attrs

from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.list_view import ROW_HEIGHT, ListView
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size

_ROWS = 16
_WIDTH = 500
_LIST_TOP = 62
_HEIGHT = _LIST_TOP + _ROWS * ROW_HEIGHT + 30
_PARENT = ".."
_FOLDER_ICON = [(0, 0), (0.4, 0), (0.5, 0.18), (1, 0.18), (1, 1), (0, 1)]
_FILE_ICON = [(0.15, 0), (0.6, 0), (0.85, 0.3), (0.85, 1), (0.15, 1)]


@attrs.frozen
class Entry:
    name: str
    is_folder: bool


def _list_folder(folder: Path, extensions: Collection[str]) -> list[Entry]:
    entries = []
    for name in os.listdir(folder):
        is_folder = os.path.isdir(folder / name)
        if not name.startswith(".") and (is_folder or Path(name).suffix.lower() in extensions):
            entries.append(Entry(name, is_folder))
    return sorted(entries, key=lambda entry: (not entry.is_folder, entry.name.casefold()))


class Picker(Dialog):
    """Lists folders and the files that the machine can load; typing narrows the list."""

    def __init__(
        self, title: str, folder: Path, extensions: Collection[str], choose: Callable[[Path], None]
    ) -> None:
        self._title = title
        self._extensions = extensions
        self._choose = choose
        self._view = ListView(_ROWS)
        self._enter(Path(os.path.abspath(folder)))

    def _enter(self, folder: Path, coming_from: str = "") -> None:
        self.folder = folder
        self._problem = ""
        try:
            self._entries = _list_folder(folder, self._extensions)
        except OSError as error:
            self._entries, self._problem = [], f"Cannot read this folder: {error.strerror}"
        self._narrow("", coming_from)

    def _narrow(self, typed: str, select: str = "") -> None:
        self._typed = typed
        self.shown = [entry for entry in self._entries if typed.casefold() in entry.name.casefold()]
        if not typed and self.folder.parent != self.folder:
            self.shown.insert(0, Entry(_PARENT, is_folder=True))
        names = [entry.name for entry in self.shown]
        self._view.reset(len(names), names.index(select) if select in names else int(_PARENT in names))

    def _leave(self) -> None:
        self._enter(self.folder.parent, coming_from=self.folder.name)

    def _open(self, entry: Entry) -> None:
        if entry.name == _PARENT:
            self._leave()
        elif entry.is_folder:
            self._enter(self.folder / entry.name)
        else:
            self.closed = True
            self._choose(self.folder / entry.name)

    def press(self, key: str, text: str) -> None:
        if key == "return":
            if self.shown:
                self._open(self.shown[self._view.selected])
        elif key == "backspace" and self._typed:
            self._narrow(self._typed[:-1])
        elif key in ("backspace", "left"):
            self._leave()
        elif text == "~" and not self._typed:
            self._enter(Path.home())
        elif text:
            self._narrow(self._typed + text)
        else:
            self._view.navigate(key)

    def click(self, target: object) -> None:
        if isinstance(target, int) and target < len(self.shown):
            self._open(self.shown[target])

    def scroll(self, rows: int) -> None:
        self._view.scroll(rows)

    @property
    def appearance(self) -> Hashable:
        return self.folder, self._typed, self._view.first, self._view.selected

    def draw(self, window: Size) -> Layer:
        box = ((canvas.PAGE_WIDTH - _WIDTH) / 2, (canvas.PAGE_HEIGHT - _HEIGHT) / 2, _WIDTH, _HEIGHT)
        layer = canvas.panel(window, box, self._title, "Esc closes")
        layer.fill((12, 35, _WIDTH - 24, 21), canvas.RAISED, radius=4)
        folder = os.path.join(self.folder, "")
        used = layer.text(20, 45.5, canvas.shorten(window, folder, 10, 340, keep_end=True), 10, canvas.DIM)
        used += layer.text(21 + used, 45.5, self._typed, 10, width=_WIDTH - 44 - used)
        layer.fill((22 + used, 39.5, 1, 12), canvas.ACCENT)

        for index, y in self._view.rows(layer, 12, _LIST_TOP, _WIDTH - 24):
            entry = self.shown[index]
            colour, icon = (canvas.YELLOW, _FOLDER_ICON) if entry.is_folder else (canvas.ACCENT, _FILE_ICON)
            layer.shape((20, y - 5, 12, 10), colour, icon)
            layer.text(40, y, entry.name, 11, width=_WIDTH - 60)
        if all(entry.name == _PARENT for entry in self.shown):
            note = self._problem or ("Nothing matches" if self._typed else "Nothing here to open")
            layer.text(_WIDTH / 2, _HEIGHT / 2, note, 11, canvas.DIM, "centre")
        keys = "Type to search      Enter opens      Backspace goes up      Tilde (~) goes home"
        layer.text(_WIDTH / 2, _HEIGHT - 15, keys, 9, canvas.DIM, "centre")
        return layer
