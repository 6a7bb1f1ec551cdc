"""Asking for a line of text."""

from collections.abc import Callable, Hashable

import zxplug
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size

_WIDTH, _HEIGHT, _MARGIN = 304, 156, 16
_ADVICE_SIZE, _ADVICE_LINE, _TEXT_SIZE = 10, 14, 12
_LONGEST = 250


class LineDialog(Dialog):
    """If `answer(text)` raises an Error, that replaces the `advice`, and the user can try again."""

    def __init__(self, title: str, advice: str, answer: Callable[[str], object]) -> None:
        self.title = title
        self.text = ""
        self.problem = ""
        self._advice = advice
        self._answer = answer

    def press(self, key: str, text: str) -> None:
        if key == "return" and self.text.strip():
            try:
                self._answer(self.text.strip())
                self.closed = True
            except zxplug.Error as problem:
                self.problem = str(problem)
        elif key == "backspace":
            self.text, self.problem = self.text[:-1], ""
        elif text:
            self.paste(text)

    def paste(self, text: str) -> None:
        self.text, self.problem = (self.text + "".join(filter(str.isprintable, text)))[:_LONGEST], ""

    @property
    def appearance(self) -> Hashable:
        return self.text, self.problem

    def draw(self, window: Size) -> Layer:
        layer, inner = canvas.panel(window, (_WIDTH, _HEIGHT), self.title), _WIDTH - 2 * _MARGIN
        layer.fill((_MARGIN, 38, inner, 28), canvas.SELECTED, radius=5)
        shown = canvas.shorten(window, self.text, _TEXT_SIZE, inner - 20, keep_end=True)
        layer.fill((_MARGIN + 9 + layer.text(_MARGIN + 8, 52, shown, _TEXT_SIZE), 44, 1.5, 16), canvas.ACCENT)
        colour = canvas.RED if self.problem else canvas.DIM
        lines = canvas.wrap(window, self.problem or self._advice, _ADVICE_SIZE, inner, most_lines=3)
        for index, line in enumerate(lines):
            layer.text(_MARGIN, 79 + index * _ADVICE_LINE, line, _ADVICE_SIZE, colour)
        layer.button((_WIDTH / 2 - 50, _HEIGHT - 36, 100, 26), "OK", "return", usable=bool(self.text.strip()))
        return layer
