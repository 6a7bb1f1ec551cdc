"""Shows a `zxplug_ui.Panel`: a device's list, progress bar and buttons."""

from collections.abc import Hashable

from zxplug_pygame._dialogs.list_view import ListDialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_pygame._drawing.notices import draw_bar
from zxplug_ui import Panel

_ROWS = 8
_WIDTH = 520
_LIST_TOP = 38
_FOOT = 76
_TRIANGLE = [(0.0, 0.0), (1.0, 0.5), (0.0, 1.0)]


class PanelDialog(ListDialog):
    pauses = False

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._followed: tuple[int, int | None] | None = None
        self._focus: int | None = None  # the button that Enter presses, in place of choosing a row
        self.refresh()

    def refresh(self) -> None:
        self._view = view = self._panel.view()
        self.title = view.title
        if self._followed != (len(view.rows), view.current):  # the selection follows the mark
            self._followed = len(view.rows), view.current
            self._show_rows(len(view.rows), view.current or 0)

    def press(self, key: str, text: str) -> None:
        buttons = self._view.buttons
        if pressed := next((button for button in buttons if button.key == key), None):
            pressed.action()
        elif key in ("left", "right") and buttons:
            step = 1 if key == "right" else -1
            self._focus = (min(step, 0) if self._focus is None else self._focus + step) % len(buttons)
        elif key == "return" and self._focus is not None and self._focus < len(buttons):
            buttons[self._focus].action()
        else:
            self._focus = None
            super().press(key, text)

    def activate(self, index: int) -> None:
        self._panel.choose(index)

    @property
    def appearance(self) -> Hashable:
        view = self._view
        rows = tuple(view.rows[self._first : self._first + _ROWS])
        moving_parts = self._followed, view.moving, int(view.progress * 100), view.counter
        return view.title, rows, tuple(view.buttons), moving_parts, self._place, self._focus

    def draw(self, window: Size) -> Layer:
        view = self._view
        page_width, page_height = canvas.page_of(window)
        width = min(_WIDTH, page_width - 8)
        bar_top = _LIST_TOP + self._fit(page_height - 8 - _LIST_TOP - _FOOT, _ROWS) + 12
        layer = canvas.panel(window, (width, bar_top - 12 + _FOOT), view.title, view.hint, low=True)
        for index, y in self._rows(layer, _LIST_TOP, width):
            if index == view.current:
                layer.shape((19, y - 4, 7, 8), canvas.GREEN if view.moving else canvas.YELLOW, _TRIANGLE)
            layer.text(52, y, str(index), 10, canvas.DIM, "right")
            layer.text(62, y, view.rows[index], 10.5, width=width - 84)
        if not view.rows:
            layer.text(width / 2, (_LIST_TOP + bar_top) / 2, view.when_empty, 11, canvas.DIM, "centre")

        draw_bar(layer, (14, bar_top, width - 112, 5), int(view.progress * 100))
        layer.text(width - 14, bar_top + 2.5, view.counter, 10, canvas.DIM, "right")

        for index, button in enumerate(view.buttons):
            pitch = (width - 18) / len(view.buttons)
            left, top = 12 + index * pitch, bar_top + 18
            if index == self._focus:
                layer.fill((left - 2, top - 2, pitch - 2, 40), canvas.ACCENT, radius=7)
            box = (left, top, pitch - 6, 36)
            layer.button(box, button.label, button.key, usable=button.usable, hint=button.key.capitalize())
        return layer
