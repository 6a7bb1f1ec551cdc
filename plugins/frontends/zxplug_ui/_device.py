"""The registry of hotkeys, switches, messages and indicators."""

import itertools
import os
import time
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path

import attrs

import zxplug
from zxplug_ui._key_names import SPARE_KEYS, canonical_key

_MESSAGES_KEPT = 32  # a headless machine never collects them


@attrs.frozen(eq=False)
class Hotkey:
    """A key that does something. `key` is the one really bound, in its canonical spelling."""

    key: str
    description: str
    action: Callable[[], object]
    release: Callable[[], object] | None
    _bound: dict[str, "Hotkey"] = attrs.field(repr=False)

    def remove(self) -> None:
        """Free the key; a second call does nothing."""
        if self._bound.get(self.key) is self:
            del self._bound[self.key]


class Switch:
    """Something that is on or off. Its state stays with the plugin, so a menu always shows the truth."""

    def __init__(
        self,
        ui: "UI",
        key: str | None,
        description: str,
        get: Callable[[], object],
        set: Callable[[bool], object],
    ) -> None:
        self.description = description
        self._ui, self._get, self._set = ui, get, set
        self._hotkey = None if key is None else ui.add_hotkey(key, description, self.toggle)

    @property
    def key(self) -> str | None:
        return None if self._hotkey is None else self._hotkey.key

    @property
    def on(self) -> bool:
        return bool(self._get())

    def toggle(self) -> None:
        """Throw the switch as the user would, and show how it now stands."""
        self._set(not self.on)
        self._ui.show(f"{self.description}: {'on' if self.on else 'off'}")

    def remove(self) -> None:
        """Take it out of the menu and free its key; a second call does nothing."""
        if self._hotkey is not None:
            self._hotkey.remove()
        if self in self._ui._switches:
            self._ui._switches.remove(self)


class UI:
    """What plugins offer to the user, and what frontends read to present it."""

    def __init__(self, remap: Mapping[str, str] | None = None, folder: Path | None = None) -> None:
        self._remap = dict(remap or {})
        self._folder = folder
        self._hotkeys: dict[str, Hotkey] = {}
        self._switches: list[Switch] = []
        self._messages: deque[str] = deque(maxlen=_MESSAGES_KEPT)
        self._indicators: dict[str, str] = {}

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
        return hotkey

    def add_switch(
        self, key: str | None, description: str, get: Callable[[], object], set: Callable[[bool], object]
    ) -> Switch:
        """Offer a ticked entry in the menu, and a hotkey unless `key` is None. `set(on)` changes `get()`."""
        zxplug.require_callable(get, "a switch's get")
        zxplug.require_callable(set, "a switch's set")
        self._switches.append(Switch(self, key, str(description), get, set))
        return self._switches[-1]

    def show(self, message: str) -> None:
        """Show a line of text for a few seconds."""
        self._messages.append(zxplug.printable(str(message)))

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
        return tuple(self._switches)

    @property
    def indicators(self) -> tuple[str, ...]:
        """The texts to keep in view."""
        return tuple(self._indicators.values())

    def take_messages(self) -> list[str]:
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
