"""What a plugin gets back when it adds a hotkey, a menu entry or a switch."""

from collections.abc import Callable

import attrs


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


class _InMenu:
    def __init__(self, description: str, menu: list["_InMenu"]) -> None:
        self.description = description
        self._hotkey: Hotkey | None = None
        self._menu = menu

    @property
    def key(self) -> str | None:
        return None if self._hotkey is None else self._hotkey.key

    def remove(self) -> None:
        """Take it out of the menu and free its key; a second call does nothing."""
        if self._hotkey is not None:
            self._hotkey.remove()
        if self in self._menu:
            self._menu.remove(self)


class Entry(_InMenu):
    """A row of the menu, which calls `action` when it is chosen."""

    def __init__(
        self,
        description: str,
        menu: list[_InMenu],
        action: Callable[[], object],
        with_files: bool,
        when: Callable[[], object] | None,
    ) -> None:
        super().__init__(description, menu)
        self.action = action
        self.with_files = with_files
        self._when = when

    @property
    def shown(self) -> bool:
        return self._when is None or bool(self._when())


class Switch(_InMenu):
    """Something that is on or off. Its state stays with the plugin, so a menu always shows the truth."""

    def __init__(
        self,
        description: str,
        menu: list[_InMenu],
        get: Callable[[], object],
        set: Callable[[bool], object],
        show: Callable[[str], object],
    ) -> None:
        super().__init__(description, menu)
        self._get, self._set, self._show = get, set, show

    @property
    def on(self) -> bool:
        return bool(self._get())

    def toggle(self) -> None:
        """Turn it on or off as the user would, and show which it now is."""
        self._set(not self.on)
        self._show(f"{self.description}: {'on' if self.on else 'off'}")
