"""What the pages have in common."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import zxplug
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import Sheet

BOTTOM = 396  # the buttons that move the machine lie below this
Keys = Mapping[str, str]  # the key that each command is really bound to, by its label


class Command(NamedTuple):
    label: str
    key: str
    description: str  # for the help page
    action: Callable[[], object]
    repeats: bool = False


class Page:
    title = ""
    rows = 1  # of its main list, which the wheel and the keys move through

    def __init__(self, session: Session) -> None:
        self._session = session
        self._machine = session.machine

    def commands(self) -> list[Command]:
        """Its own keys, which are bound while it is shown."""
        return []

    def lay_out(self, sheet: Sheet, keys: Keys) -> None:
        raise NotImplementedError

    def follow(self) -> None:
        """The machine has stopped at a new place."""

    def move(self, rows: int) -> None:
        """Move the cursor through the main list."""

    def scroll(self, rows: int) -> None:
        """Move the main list itself."""


class ListPosition:
    """A cursor in a list, and the first row that is in view."""

    def __init__(self, rows: int) -> None:
        self.cursor = self.top = 0
        self._rows = rows

    def go_to(self, index: int, length: int) -> None:
        self.cursor = max(0, min(index, length - 1))
        self.top = max(min(self.top, self.cursor, max(0, length - self._rows)), self.cursor - self._rows + 1)

    def scroll(self, rows: int, length: int) -> None:
        self.top = max(0, min(self.top + rows, length - self._rows))
        self.cursor = max(self.top, min(self.cursor, self.top + self._rows - 1))


def read_byte(text: str) -> int:
    value = zxplug.parse_address(text)
    if value is None or value > 0xFF:
        raise zxplug.Error(f"{text!r} is not a byte: give 0 to 255, or $00 to $FF")
    return value
