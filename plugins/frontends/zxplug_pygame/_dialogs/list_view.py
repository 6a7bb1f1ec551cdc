"""A dialog with a scrolling list, one row of which is selected."""

import abc
from collections.abc import Iterator

from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer

ROW_HEIGHT = 19


class ListDialog(Dialog):
    selected = 0
    _row_height = ROW_HEIGHT
    _first = 0
    _length = 0
    _visible_rows = 0  # known once it has been drawn

    @abc.abstractmethod
    def activate(self, index: int) -> None:
        """The user chose a row."""

    def press(self, key: str, text: str) -> None:
        page, whole = self._visible_rows, self._length
        steps = {"up": -1, "down": 1, "page up": -page, "page down": page, "home": -whole, "end": whole}
        if key == "return":
            self.click(self.selected)
        elif key in steps:
            self._select(self.selected + steps[key])

    def click(self, target: object) -> None:
        if isinstance(target, int) and target < self._length:
            self.selected = target
            self.activate(target)

    def hover(self, target: object) -> None:
        if isinstance(target, int):
            self._select(target)

    def scroll(self, rows: int) -> None:
        self._first = max(0, min(self._first + rows, self._length - self._visible_rows))
        self._select(max(self._first, min(self.selected, self._first + self._visible_rows - 1)))

    @property
    def _place(self) -> tuple[int, int]:
        return self._first, self.selected

    def _show_rows(self, length: int, selected: int = 0) -> None:
        self._length = length
        self._first = max(0, min(selected - self._visible_rows // 2, length - self._visible_rows))
        self._select(selected)

    def _select(self, index: int) -> None:
        self.selected = max(0, min(index, self._length - 1))
        self._first = min(self.selected, max(self.selected - self._visible_rows + 1, self._first))

    def _fit(self, room: float, most_rows: int) -> float:
        """Show as many rows as there is `room` for; returns their height."""
        rows = max(1, min(most_rows, int(room // self._row_height)))
        if rows != self._visible_rows:
            self._visible_rows = rows
            self._show_rows(self._length, self.selected)
        return rows * self._row_height

    def _rows(self, layer: Layer, top: float, width: float) -> Iterator[tuple[int, float]]:
        """Draw the selection and scroll bar; yields each visible row's index and the height of its middle."""
        if self._length > self._visible_rows:
            track = self._visible_rows * self._row_height
            thumb = max(12, track * self._visible_rows / self._length)
            offset = (track - thumb) * self._first / (self._length - self._visible_rows)
            layer.fill((width - 9, top + offset, 4, thumb), canvas.DIM, radius=2)
            layer.target((width - 12, top, 12, offset), "page up")
            layer.target((width - 12, top + offset + thumb, 12, track - offset - thumb), "page down")
        for index in range(self._first, min(self._length, self._first + self._visible_rows)):
            row_top = top + (index - self._first) * self._row_height
            box = (12, row_top, width - 24, self._row_height)
            if index == self.selected:
                layer.fill(box, canvas.SELECTED, radius=4)
            layer.target(box, index)
            yield index, row_top + self._row_height / 2
