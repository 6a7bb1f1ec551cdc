"""The file pickers. They are drawn in the window, so they need no toolkit and work in full screen."""

import contextlib
import os
from collections.abc import Callable, Hashable, Iterator, Sequence
from pathlib import Path

import attrs

import zxplug
from zxplug_pygame._dialogs.list_view import ListDialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size

_ROWS = 16
_WIDTH = 500
_LIST_TOP = 62
_FOOT = 28
_LONGEST_PATH = 4096
_PARENT, _HOME = "..", "~"
_SEPARATORS = ("/", os.sep)
_FOLDER_ICON = [(0, 0), (0.4, 0), (0.5, 0.18), (1, 0.18), (1, 1), (0, 1)]
_FILE_ICON = [(0.15, 0), (0.6, 0), (0.85, 0.3), (0.85, 1), (0.15, 1)]


@attrs.frozen
class Entry:
    name: str
    is_folder: bool


@contextlib.contextmanager
def by_name_alone(path: Path) -> Iterator[None]:
    """Leave the folder out of an error about `path`, where it would crowd out the cause."""
    try:
        yield
    except zxplug.Error as problem:
        problem.args = (str(problem).replace(str(path), path.name),)
        raise


def _list_folder(folder: Path, extensions: Sequence[str]) -> list[Entry]:
    entries = []
    for name in os.listdir(folder):
        is_folder = os.path.isdir(folder / name)
        if not name.startswith(".") and (is_folder or Path(name).suffix.lower() in extensions):
            entries.append(Entry(name, is_folder))
    return sorted(entries, key=lambda entry: (not entry.is_folder, entry.name.casefold()))


def _pasted_path(text: str) -> str:
    """A path as a terminal or a file manager copies it: perhaps in quotes, or as a file: URL."""
    lines = [line.strip() for line in text.splitlines() if line.strip() not in ("", "copy", "cut")]
    path = lines[0][:_LONGEST_PATH].replace("\0", "") if lines else ""
    if len(path) > 1 and path[0] == path[-1] and path[0] in "'\"":
        path = path[1:-1]
    if path.startswith("file:"):
        from urllib import parse, request  # slow to import

        return request.url2pathname(parse.urlsplit(path).path).replace("\0", "")
    return os.path.expanduser(path)


class Picker(ListDialog):
    """Lists folders and the files that the machine can load; typing narrows the list, or follows a path.

    It stays open until `choose` has returned, so after a failure the user can try another file.
    """

    _KEYS = ("Type or paste a path", "Backspace goes up", "Tilde goes home")

    def __init__(
        self, title: str, folder: Path, extensions: Sequence[str], choose: Callable[[Path], object]
    ) -> None:
        self.title = title
        self._extensions = extensions
        self._choose = choose
        self._typed = ""
        self._last_text = ""
        self._enter(Path(os.path.abspath(folder)))

    def _enter(self, folder: Path, coming_from: str = "") -> None:
        self.folder = folder
        self._problem = ""
        try:
            self._entries = _list_folder(folder, self._extensions)
        except OSError as error:
            self._entries, self._problem = [], f"Cannot read this folder: {error.strerror}"
        self._arrive(coming_from)

    def _arrive(self, coming_from: str) -> None:
        self._retype("", coming_from)

    def _retype(self, typed: str, select: str = "") -> None:
        self._typed = typed
        self.shown = [entry for entry in self._entries if typed.casefold() in entry.name.casefold()]
        if not typed:
            self.shown[:0] = self._way_up
        elif Entry(typed, is_folder=False) not in self.shown and os.path.isfile(self.folder / typed):
            self.shown.insert(0, Entry(typed, is_folder=False))  # hidden, or with an unusual extension
        names = [entry.name for entry in self.shown]
        self._show_rows(len(names), names.index(select) if select in names else int(_PARENT in names))

    @property
    def _way_up(self) -> list[Entry]:
        return [Entry(_PARENT, is_folder=True)] * (self.folder.parent != self.folder)

    def _leave(self) -> None:
        self._enter(self.folder.parent, coming_from=self.folder.name)

    def activate(self, index: int) -> None:
        entry = self.shown[index]
        if entry.is_folder and entry.name == _PARENT:
            self._leave()
        elif entry.is_folder:
            self._enter(self.folder / entry.name)
        else:
            self._take(self.folder / entry.name)

    def _take(self, path: Path) -> None:
        with by_name_alone(path):
            self._choose(path)
        self.closed = True

    def press(self, key: str, text: str) -> None:
        if text or "shift" not in key:  # some layouts need Shift for the slash
            previous, self._last_text = self._last_text, text
            if text in _SEPARATORS and self._follow_path(previous):
                return
        if key == "backspace" and self._typed:
            self._retype(self._typed[:-1])
        elif key in ("backspace", "left"):
            self._leave()
        elif text == _HOME and not self._typed:
            self._enter(Path.home())
        elif text:
            self._retype(self._typed + text)
        else:
            super().press(key, text)

    def paste(self, text: str) -> None:
        """Go to the folder of a pasted path and select its file, so that Enter takes it."""
        pasted = _pasted_path(text)
        path = Path(
            os.path.abspath(self.folder / (pasted if os.path.isabs(pasted) else self._typed + pasted))
        )
        folder, name = (path, "") if os.path.isdir(path) else (path.parent, path.name)
        if not os.path.isdir(folder):
            raise zxplug.Error(f"There is no folder {folder}")
        self._typed = ""
        self._enter(folder)
        self._retype(name, select=name)

    def _follow_path(self, previous: str) -> bool:
        """A slash ends a folder's name, or alone is the root. False if there is no such folder."""
        if not self._typed and previous in (_HOME, *_SEPARATORS):
            return True  # the key before it went there
        folder = Path(os.path.abspath(self.folder / (self._typed or os.sep)))
        if not os.path.isdir(folder):
            return False
        self._typed = ""
        self._enter(folder)
        return True

    @property
    def appearance(self) -> Hashable:
        return self.folder, self._typed, self._place

    def draw(self, window: Size) -> Layer:
        page_width, page_height = canvas.page_of(window)
        width = min(_WIDTH, page_width - 8)
        height = _LIST_TOP + self._fit(page_height - 8 - _LIST_TOP - _FOOT, _ROWS) + _FOOT
        layer = canvas.panel(window, (width, height), self.title)
        layer.fill((12, 35, width - 24, 21), canvas.RAISED, radius=4)
        folder = canvas.shorten(window, os.path.join(self.folder, ""), 10, width * 0.55, keep_end=True)
        used = layer.text(20, 45.5, folder, 10, canvas.DIM)
        typed = canvas.shorten(window, self._typed, 10, width - 44 - used, keep_end=True)
        used += layer.text(21 + used, 45.5, typed, 10)
        layer.fill((22 + used, 39.5, 1, 12), canvas.ACCENT)

        for index, y in self._rows(layer, _LIST_TOP, width):
            self._draw_entry(layer, index, y, width)
        if all(entry.name == _PARENT for entry in self.shown):
            note = self._problem or ("Nothing matches" if self._typed else "Nothing here to open")
            layer.text(width / 2, height / 2, note, 11, canvas.DIM, "centre", width - 24)
        layer.text(width / 2, height - 14, "    ".join(self._KEYS), 9, canvas.DIM, "centre", width - 12)
        return layer

    def _draw_entry(self, layer: Layer, index: int, y: float, width: float) -> None:
        entry = self.shown[index]
        colour, icon = (canvas.YELLOW, _FOLDER_ICON) if entry.is_folder else (canvas.ACCENT, _FILE_ICON)
        layer.shape((20, y - 5, 12, 10), colour, icon)
        layer.text(40, y, entry.name, 11, width=width - 60)


class SavePicker(Picker):
    """Typing gives the name, and the first row saves under it. The first extension is the default."""

    _KEYS = ("Type a name", "Enter saves", "Left goes up")

    def __init__(
        self, title: str, suggested: Path, extensions: Sequence[str], choose: Callable[[Path], object]
    ) -> None:
        self._suggested = suggested.name
        super().__init__(title, suggested.parent, extensions, choose)

    def _arrive(self, coming_from: str) -> None:
        self._retype(self._typed)

    def _retype(self, typed: str, select: str = "") -> None:
        self._typed = typed
        name = typed.strip() or self._suggested
        if os.path.splitext(name)[1].lower() not in self._extensions:
            name = name.rstrip(".") + self._extensions[0]
        self.shown = [Entry(os.path.expanduser(name), is_folder=False), *self._way_up, *self._entries]
        self._show_rows(len(self.shown))

    def press(self, key: str, text: str) -> None:
        if key != "backspace" or self._typed:  # an extra Backspace must not change the folder
            super().press(key, text)

    def _draw_entry(self, layer: Layer, index: int, y: float, width: float) -> None:
        if index:
            super()._draw_entry(layer, index, y, width)
        else:
            layer.text(20, y, f"Save as {self.shown[0].name}", 11, canvas.GREEN, width=width - 40)
