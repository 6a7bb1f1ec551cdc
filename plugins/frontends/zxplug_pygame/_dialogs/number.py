"""Asking for a byte, in a way that a mouse or a gamepad can answer too."""

from collections.abc import Hashable

from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_ui import BytePrompt

_WIDTH, _HEIGHT = 300, 140  # without the subject
_SUBJECT_SIZE, _SUBJECT_LINE = 11, 16
_HIGHEST = 255
_STEPS = {"left": -10, "down": -1, "up": 1, "right": 10}
_STEP_LEFTS = (16, 62, 198, 244)


class ByteDialog(Dialog):
    def __init__(self, prompt: BytePrompt) -> None:
        self.title = prompt.title
        self._subject = prompt.subject
        self._digits = str(prompt.value)
        self._untouched = True  # the first digit replaces what is offered
        self._answer = prompt.answer

    @property
    def _valid(self) -> bool:
        return bool(self._digits) and int(self._digits) <= _HIGHEST

    def press(self, key: str, text: str) -> None:
        if key == "return" and self._valid:
            self.closed = True
            self._answer(int(self._digits))
        elif key in _STEPS:
            self._digits = str(max(0, min(_HIGHEST, int(self._digits or 0) + _STEPS[key])))
        elif key == "backspace":
            self._digits, self._untouched = self._digits[:-1], False
        elif text.isascii() and text.isdigit():
            self._digits, self._untouched = (text if self._untouched else self._digits + text)[:3], False

    @property
    def appearance(self) -> Hashable:
        return self._digits

    def draw(self, window: Size) -> Layer:
        lines = canvas.wrap(window, self._subject, _SUBJECT_SIZE, _WIDTH - 32, most_lines=3)
        drop, middle = _SUBJECT_LINE * len(lines), _WIDTH / 2
        layer = canvas.panel(window, (_WIDTH, _HEIGHT + drop), self.title)
        for index, line in enumerate(lines):
            layer.text(middle, 43 + index * _SUBJECT_LINE, line, _SUBJECT_SIZE, align="centre")
        advice = f"Type a value from 0 to {_HIGHEST}"
        layer.text(middle, drop + 43, advice, 10, canvas.DIM if self._valid else canvas.RED, "centre")
        layer.fill((112, drop + 58, 76, 30), canvas.SELECTED, radius=5)
        layer.text(middle, drop + 73, self._digits, 16, canvas.TEXT if self._valid else canvas.RED, "centre")
        for left, (key, step) in zip(_STEP_LEFTS, _STEPS.items(), strict=True):
            layer.button((left, drop + 58, 40, 30), f"{step:+}", key)
        layer.button((100, drop + 100, 100, 28), "OK", "return", usable=self._valid)
        return layer
