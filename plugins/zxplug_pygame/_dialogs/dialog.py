"""What the help page, the file picker and the tape deck have in common."""

import abc
from collections.abc import Hashable

from zxplug_pygame._drawing.canvas import Layer, Size


class Dialog(abc.ABC):
    """An overlay that takes the keyboard and mouse until Escape, or until it sets `closed`."""

    pauses = True  # whether the machine waits meanwhile
    closed = False

    @property
    @abc.abstractmethod
    def appearance(self) -> Hashable:
        """Changes whenever it needs drawing again."""

    @abc.abstractmethod
    def draw(self, window: Size) -> Layer: ...

    @abc.abstractmethod
    def press(self, key: str, text: str) -> None:
        """A key went down, or repeats: pygame's name for it, and what it types."""

    @abc.abstractmethod
    def click(self, target: object) -> None:
        """The mouse chose one of its layer's targets."""

    def scroll(self, rows: int) -> None:  # noqa: B027
        """The mouse wheel turned."""
