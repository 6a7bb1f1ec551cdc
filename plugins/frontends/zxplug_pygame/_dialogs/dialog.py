"""What the menu, the help page, the file picker and the rest have in common."""

import abc
from collections.abc import Hashable

from zxplug_pygame._drawing.canvas import Layer, Size


class Dialog(abc.ABC):
    """An overlay that takes the keyboard, mouse and gamepads until it is `closed`.

    A gamepad presses the arrows, Enter and Escape. A click on a target that is a string presses that key.
    """

    pauses = True  # whether the machine waits meanwhile
    closed = False
    title = ""

    @property
    @abc.abstractmethod
    def appearance(self) -> Hashable:
        """A value that changes whenever the dialog needs drawing again."""

    @abc.abstractmethod
    def draw(self, window: Size) -> Layer: ...

    @abc.abstractmethod
    def press(self, key: str, text: str) -> None:
        """A key other than Escape went down, or repeats: pygame's name for it, and what it types."""

    def paste(self, text: str) -> None:  # noqa: B027
        """The user pasted text from the clipboard."""

    def refresh(self) -> None:  # noqa: B027
        """Read again whatever it shows, since a hotkey or another dialog may have changed that."""

    def escape(self) -> None:
        """Go back to the previous page, or close."""
        self.dismiss()

    def dismiss(self) -> None:
        """Close, because the user has clicked elsewhere or opened something else."""
        self.closed = True

    def click(self, target: object) -> None:  # noqa: B027
        """The mouse chose one of its layer's targets."""

    def hover(self, target: object) -> None:  # noqa: B027
        """The mouse moved over one."""

    def scroll(self, rows: int) -> None:  # noqa: B027
        """The mouse wheel turned."""
