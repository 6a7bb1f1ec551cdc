"""A scrolling list with one row selected, shared by the file picker and the tape deck."""

from collections.abc import Iterator

from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer

ROW_HEIGHT = 19


class ListView:
    def __init__(self, visible_rows: int) -> None:
        self.selected = 0
        self.first = 0
        self._visible_rows = visible_rows
        self._length = 0

    def reset(self, length: int, selected: int = 0) -> None:
        self._length = length
        self.first = max(0, min(selected - self._visible_rows // 2, length - self._visible_rows))
        self.select(selected)

    def select(self, index: int) -> None:
        self.selected = max(0, min(index, self._length - 1))
        self.first = max(self.selected - self._visible_rows + 1, min(self.first, self.selected))

    def scroll(self, rows: int) -> None:
        self.first = max(0, min(self.first + rows, self._length - self._visible_rows))
        self.select(max(self.first, min(self.selected, self.first + self._visible_rows - 1)))

    def navigate(self, key: str) -> None:
        """Move the selection if `key` is one that does."""
        page, whole = self._visible_rows, self._length
        steps = {"up": -1, "down": 1, "page up": -page, "page down": page, "home": -whole, "end": whole}
        self.select(self.selected + steps.get(key, 0))

    def rows(self, layer: Layer, left: float, top: float, width: float) -> Iterator[tuple[int, float]]:
        """Draw the selection and scroll bar; yields each visible row's index and the height of its middle."""
        if self._length > self._visible_rows:
            track = self._visible_rows * ROW_HEIGHT
            thumb = max(12, track * self._visible_rows / self._length)
            offset = (track - thumb) * self.first / (self._length - self._visible_rows)
            layer.fill((left + width + 3, top + offset, 3, thumb), canvas.DIM, radius=1.5)
        for index in range(self.first, min(self._length, self.first + self._visible_rows)):
            row_top = top + (index - self.first) * ROW_HEIGHT
            box = (left, row_top, width, ROW_HEIGHT)
            if index == self.selected:
                layer.fill(box, canvas.SELECTED, radius=4)
            layer.target(box, index)
            yield index, row_top + ROW_HEIGHT / 2
