"""The registry of hotkeys, menu entries, messages and indicators."""

import itertools
import os
import time
import weakref
from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

import zxplug
from zxplug_ui._controls import Entry, Hotkey, Switch, _InMenu
from zxplug_ui._key_names import SPARE_KEYS, canonical_key

if TYPE_CHECKING:
    from zxplug_ui._dialogs import Dialog, Progress

_MESSAGES_KEPT = 32  # a headless machine never collects them

_T = TypeVar("_T")
_Row = TypeVar("_Row", bound=_InMenu)


class Removable(Protocol):
    def remove(self) -> None: ...


class Message(str):
    """The text of a message, and how to show it."""

    error = False
    seconds = 0.0  # the least time for which it should stay in view


def _register(registry: dict[object, _T], value: _T) -> zxplug.Handle:
    registry[token := object()] = value
    return zxplug.Handle(partial(registry.pop, token, None))


class UI:
    """What plugins offer to the user, and what frontends read to present it."""

    def __init__(self, remap: Mapping[str, str] | None = None, folder: Path | None = None) -> None:
        self._remap = dict(remap or {})
        self._folder = folder
        self._hotkeys: dict[str, Hotkey] = {}
        self._menu: list[_InMenu] = []
        self._owners = weakref.WeakKeyDictionary[Hotkey | _InMenu, str]()  # the plugin that added each
        self._current_owner: Callable[[], str] = str
        self._messages: deque[Message] = deque(maxlen=_MESSAGES_KEPT)
        self._indicators: dict[str, str] = {}
        self._progress_readers: dict[object, Callable[[], Progress | None]] = {}
        self._presenters: dict[object, Callable[[Dialog], object]] = {}

    def add_hotkey(
        self,
        key: str,
        description: str,
        action: Callable[[], object],
        *,
        release: Callable[[], object] | None = None,
    ) -> Hotkey:
        """Call `action()`, between frames, when `key` goes down, and `release()` when it comes up.

        If `key` is taken a spare one is bound instead, so that any two plugins can be used together.
        """
        key = canonical_key(key)
        for function in (action,) if release is None else (action, release):
            zxplug.require_callable(function, f"hotkey {key!r}: its action")
        choices = (self._remap.get(key, key), *SPARE_KEYS)
        free = next((choice for choice in choices if choice not in self._hotkeys), None)
        if free is None:
            raise zxplug.Error(f"hotkey {key!r} is taken, and so is every spare key")
        hotkey = self._hotkeys[free] = Hotkey(free, str(description), action, release, self._hotkeys)
        self._owners[hotkey] = self._current_owner()
        return hotkey

    def add_switch(
        self, key: str | None, description: str, get: Callable[[], object], set: Callable[[bool], object]
    ) -> Switch:
        """Offer a ticked entry in the menu, and a hotkey unless `key` is None. `set(on)` changes `get()`."""
        zxplug.require_callable(get, "a switch's get")
        zxplug.require_callable(set, "a switch's set")
        switch = Switch(str(description), self._menu, get, set, self.show)
        return self._add_to_menu(switch, key, switch.toggle)

    def add_entry(
        self,
        key: str | None,
        description: str,
        action: Callable[[], object],
        *,
        with_files: bool = False,
        when: Callable[[], object] | None = None,
    ) -> Entry:
        """Offer an entry in the menu, and a hotkey unless `key` is None.

        `with_files` puts it beside Open and Save. With `when`, it is listed only while `when()` is true.
        """
        zxplug.require_callable(action, "an entry's action")
        if when is not None:
            zxplug.require_callable(when, "an entry's when")
        return self._add_to_menu(Entry(str(description), self._menu, action, with_files, when), key, action)

    def _add_to_menu(self, row: _Row, key: str | None, action: Callable[[], object]) -> _Row:
        if key is not None:
            row._hotkey = self.add_hotkey(key, row.description.removesuffix("..."), action)
        self._menu.append(row)
        self._owners[row] = self._current_owner()
        return row

    def _set_aside(self, belongs: Callable[[object, str], bool]) -> zxplug.Handle:
        """Remove one plugin's hotkeys, entries and progress bars, until the `Handle` is removed."""
        hotkeys, menu, readers = dict(self._hotkeys), list(self._menu), dict(self._progress_readers)
        for control, owner in list(self._owners.items()):
            if belongs(control, owner):
                control.remove()
        for token, read in readers.items():
            if belongs(read, ""):
                del self._progress_readers[token]

        def put_back() -> None:
            self._hotkeys.update(hotkeys)
            self._menu[:] = menu
            self._progress_readers.update(readers)

        return zxplug.Handle(put_back)

    def add_progress(self, read: "Callable[[], Progress | None]") -> zxplug.Handle:
        """Show a progress bar whenever `read()`, which is called for every picture, gives a `Progress`."""
        return _register(self._progress_readers, zxplug.require_callable(read, "read"))

    def open(self, dialog: "Dialog") -> None:
        """Show a `Menu`, `FilePrompt`, `BytePrompt` or `Panel`, on top of any that is open."""
        from zxplug_ui._dialogs import Dialog

        if not isinstance(dialog, Dialog):
            raise zxplug.Error(f"ui.open takes a Menu, FilePrompt, BytePrompt or Panel, not {dialog!r:.60}")
        if not self._presenters:
            raise zxplug.Error("This frontend cannot show menus")
        next(reversed(self._presenters.values()))(dialog)

    def on_open(self, present: "Callable[[Dialog], object]") -> zxplug.Handle:
        """For a frontend or a test: have `open` call `present(dialog)`."""
        return _register(self._presenters, zxplug.require_callable(present))

    @property
    def can_open(self) -> bool:
        """Whether a frontend is there to show dialogs."""
        return bool(self._presenters)

    def show(self, message: str, *, error: bool = False, seconds: float = 0) -> None:
        """Show a line of text for long enough to read it, or for `seconds` if that is longer."""
        shown = Message(zxplug.printable(str(message)))
        shown.error, shown.seconds = error, seconds
        self._messages.append(shown)

    def indicate(self, name: str, text: str | None) -> None:
        """Keep a word or two, such as "REC", in view until the same `name` is given None."""
        if text is None:
            self._indicators.pop(name, None)
        else:
            self._indicators[name] = zxplug.printable(str(text))

    def capture_path(self, extension: str, folder: Path | None = None) -> Path:
        """An unused name for a file that a hotkey makes unasked: in `folder`, or that of captures."""
        import platformdirs

        folder = folder or self._folder or platformdirs.user_pictures_path() / "zxplug"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise zxplug.Error(f"{folder}: cannot make the folder: {error.strerror}") from None
        stem = time.strftime("%Y-%m-%d_%H-%M-%S")
        paths = (folder / f"{stem}{f'_{n}' if n > 1 else ''}{extension}" for n in itertools.count(1))
        return next(path for path in paths if not os.path.lexists(path))

    @property
    def hotkeys(self) -> dict[str, Hotkey]:
        """Every hotkey by its key, oldest first."""
        return dict(self._hotkeys)

    @property
    def switches(self) -> tuple[Switch, ...]:
        """Every switch, oldest first."""
        return tuple(row for row in self._menu if isinstance(row, Switch))

    @property
    def entries(self) -> tuple[Entry, ...]:
        """Every entry of the menu that is not a switch, oldest first."""
        return tuple(row for row in self._menu if isinstance(row, Entry))

    @property
    def progress(self) -> "Progress | None":
        """The progress bar to show now, if any."""
        return next(filter(None, (read() for read in self._progress_readers.values())), None)

    @property
    def indicators(self) -> tuple[str, ...]:
        """The texts to keep in view."""
        return tuple(self._indicators.values())

    def take_messages(self) -> list[Message]:
        """The messages shown since the last call, oldest first."""
        messages = list(self._messages)
        self._messages.clear()
        return messages

    def press(self, key: str) -> None:
        """Tap a hotkey as the user would."""
        key = canonical_key(key)
        hotkey = self._hotkeys.get(key)
        if hotkey is None:
            raise zxplug.Error(f"no hotkey is bound to {key!r}{zxplug.suggest(key, self._hotkeys)}")
        hotkey.action()
        if hotkey.release is not None:
            hotkey.release()
