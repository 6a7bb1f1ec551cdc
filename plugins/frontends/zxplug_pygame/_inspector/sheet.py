"""What the panel shows, as a list of things to draw. It is drawn again only when that list changes."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Literal, NamedTuple

from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import SIDE_WIDTH, Box, Colour, Layer, Size

LEFT, RIGHT = 10, SIDE_WIDTH - 10
LINE = 14
BUTTON_HEIGHT = 32
_TEXT_SIZE, _SMALL_SIZE = 10, 9
_SMALL_LETTER_WIDTH = 5  # on average
_GAP = 4


class Click(NamedTuple):
    """A place that calls `action(*arguments)` when it is clicked."""

    label: str
    action: Callable[..., object]
    arguments: tuple[Hashable, ...] = ()

    def __str__(self) -> str:
        return self.label


class Sheet:
    """Rows are added from the top down; `y` is the middle of the latest one."""

    def __init__(self) -> None:
        self.y = 0.0
        self._strokes: list[tuple[Callable[..., object], tuple[Any, ...]]] = []
        self._rows: dict[float, list[str]] = {}
        self._hash: int | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sheet) and self._strokes == other._strokes

    def __hash__(self) -> int:
        """The sheet must be finished by now."""
        if self._hash is None:
            self._hash = hash(tuple(self._strokes))
        return self._hash

    def draw(self, window: Size) -> Layer:
        """`window` is the size of the part that has the picture."""
        layer = canvas.side_panel(window)
        for method, arguments in self._strokes:
            method(layer, *arguments)
        return layer

    def lines(self) -> list[str]:
        """The text of each row."""
        return [" ".join(texts) for texts in self._rows.values()]

    def row(self, click: Click | None = None, *, current: bool = False, cursor: bool = False) -> None:
        """Start a row. It is lit if it is the `current` one, and shaded if the keys' `cursor` is on it."""
        self.y += LINE
        if current or cursor:
            self.fill(LEFT - 4, RIGHT - LEFT + 8, canvas.SELECTED if current else canvas.RAISED)
        if click is not None:
            self.target(LEFT - 4, RIGHT - LEFT + 8, click)

    def heading(self, title: str, note: str = "", key: str = "") -> None:
        """With a `key`, a click on the heading presses it."""
        self.y += LINE + 5
        room = RIGHT - LEFT - _SMALL_LETTER_WIDTH * len(note)
        self._stroke(Layer.text, LEFT, self.y, title, 10.5, canvas.YELLOW, "left", room)
        self._rows.setdefault(self.y, []).append(title)
        self.text(RIGHT, note, canvas.ACCENT if key else canvas.DIM, "right", small=True)
        if key:
            self.target(LEFT, RIGHT - LEFT, key)
        self.y += 1

    def remark(self, text: str) -> None:
        self.row()
        self.text(LEFT, text, canvas.DIM)

    def text(
        self,
        x: float,
        text: str,
        colour: Colour = canvas.TEXT,
        align: Literal["left", "centre", "right"] = "left",
        width: float | None = None,
        *,
        small: bool = False,
    ) -> None:
        if text:
            width = width or (RIGHT - x if align == "left" else SIDE_WIDTH)
            self._stroke(
                Layer.text, x, self.y, text, _SMALL_SIZE if small else _TEXT_SIZE, colour, align, width
            )
            self._rows.setdefault(self.y, []).append(text)

    def fill(self, x: float, width: float, colour: Colour, height: float = LINE) -> None:
        self._stroke(Layer.fill, self._box(x, width, height), colour, min(3, height / 2))

    def dot(self, x: float) -> None:
        """The mark of a breakpoint."""
        self._stroke(Layer.fill, self._box(x, 7, 7), canvas.RED, 3.5)
        self._rows.setdefault(self.y, []).append("*")

    def target(self, x: float, width: float, click: Click | str, height: float = LINE) -> None:
        """A string is the name of a hotkey to press."""
        self._stroke(Layer.target, self._box(x, width, height), click)

    def buttons(self, top: float, buttons: Sequence[tuple[str, str]]) -> None:
        """A row of buttons, each a label and the hotkey that it presses."""
        width = (RIGHT - LEFT + _GAP) / len(buttons) - _GAP
        for index, (label, key) in enumerate(buttons):
            self._stroke(_button, (LEFT + index * (width + _GAP), top, width, BUTTON_HEIGHT), label, key)
        self._rows[top] = [label for label, _ in buttons]

    def _box(self, x: float, width: float, height: float) -> Box:
        return x, self.y - height / 2, width, height

    def _stroke(self, method: Callable[..., object], *arguments: object) -> None:
        self._strokes.append((method, arguments))


def _button(layer: Layer, box: Box, label: str, key: str) -> None:
    layer.button(box, label, key, hint=key)
