"""Shows a `zxplug_ui.Menu`: the main menu, a plugin's list, or a question with set answers."""

from collections.abc import Hashable

from zxplug_pygame._dialogs.list_view import ROW_HEIGHT, ListDialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_ui import Item, Menu

_NARROWEST, _WIDEST = 300, 560
_TEXT_SIZE, _SMALL_SIZE = 11, 9.5
_LIST_TOP = 36
_DETAIL_SHARE = 0.4  # of a row, at most
_NOTE_LINE, _MOST_NOTE_LINES = 14, 3
_PICTURE_WIDTH, _PICTURE_HEIGHT = 88, 74
_TICK = [(0, 0.55), (0.14, 0.4), (0.37, 0.64), (0.86, 0), (1, 0.14), (0.38, 0.98)]
_CHEVRON = [(0, 0.14), (0.22, 0), (1, 0.5), (0.22, 1), (0, 0.86), (0.56, 0.5)]


class MenuDialog(ListDialog):
    def __init__(self, menu: Menu) -> None:
        self.title = menu.title
        self._declined = menu.declined
        self._above: list[tuple[Menu, int]] = []
        self._turn_to(menu)

    def _turn_to(self, page: Menu, selected: int | None = None) -> None:
        self.page = page
        self.items = tuple(page.items())
        self._row_height = _PICTURE_HEIGHT + 6 if any(item.picture for item in self.items) else ROW_HEIGHT
        if selected is None:  # a submenu opens at the present choice, so one Enter too many changes nothing
            selected = next((row for row, item in enumerate(self.items) if item.ticked and self._above), 0)
        self._show_rows(len(self.items), selected)

    def refresh(self) -> None:
        self.items = tuple(self.page.items())
        if len(self.items) != self._length:
            self._show_rows(len(self.items), self.selected)

    def activate(self, index: int) -> None:
        item = self.items[index]
        if item.submenu is not None:
            self._above.append((self.page, index))
            self._turn_to(item.submenu)
        elif item.action is not None:
            self.closed = item.ticked is None
            item.action()
            if not self.closed:
                self.refresh()

    def press(self, key: str, text: str) -> None:
        if key in ("left", "backspace") and self._above:
            self.escape()
        elif key == "space" or (key == "right" and self.items and self.items[self.selected].submenu):
            self.click(self.selected)
        elif key in ("up", "down") and self.items:
            self._select((self.selected + (1 if key == "down" else -1)) % len(self.items))
        elif text:
            order = [*range(self.selected + 1, len(self.items)), *range(len(self.items))]
            starting = (i for i in order if self.items[i].label.casefold().startswith(text.casefold()))
            self._select(next(starting, self.selected))
        else:
            super().press(key, text)

    def escape(self) -> None:
        if self._above:
            self._turn_to(*self._above.pop())
        else:
            self.dismiss()

    def dismiss(self) -> None:
        super().dismiss()
        if self._declined is not None:
            self._declined()

    @property
    def appearance(self) -> Hashable:
        return self.page.title, self.items, self._place

    def draw(self, window: Size) -> Layer:
        page_width, page_height = canvas.page_of(window)
        texts = [f"{item.label[:200]}{item.detail}" for item in self.items[:200]]
        widest = max(canvas.text_width(window, text, _TEXT_SIZE) for text in (*texts, self.page.title))
        width = min(
            page_width - 8, _WIDEST, max(_NARROWEST, widest + 96) + max(map(_indent, self.items), default=0)
        )
        # The note shows the selected label in full if it was cut. Keep room for that, or rows would jump.
        selected = self.items[self.selected : self.selected + 1]
        cut = [item for item in (*self.items[:200], *selected) if _is_cut(window, item, width)]
        text = next((item.label for item in selected if item in cut), self.page.note)
        note = canvas.wrap(window, text, _SMALL_SIZE, width - 36, _MOST_NOTE_LINES)
        lines = _MOST_NOTE_LINES if cut else len(note)
        foot = 10 + _NOTE_LINE * lines + 4 * bool(lines)
        height = _LIST_TOP + self._fit(page_height - 8 - _LIST_TOP - foot, len(self.items)) + foot
        layer = canvas.panel(window, (width, height), self.page.title, back=bool(self._above))
        for index, y in self._rows(layer, _LIST_TOP, width):
            _draw_item(layer, self.items[index], y, width)
        for index, line in enumerate(note):
            layer.text(18, height - foot + 14 + index * _NOTE_LINE, line, _SMALL_SIZE, canvas.DIM)
        return layer


def _indent(item: Item) -> float:
    return _PICTURE_WIDTH - 12 if item.picture else 0


def _label_room(window: Size, item: Item, width: float) -> float:
    if item.picture:  # its detail goes under its label
        return width - 65 - _indent(item)
    detail = min(canvas.text_width(window, item.detail, _SMALL_SIZE), width * _DETAIL_SHARE)
    return width - 65 - detail - 12 * (item.submenu is not None)


def _is_cut(window: Size, item: Item, width: float) -> bool:
    return canvas.text_width(window, item.label[:200], _TEXT_SIZE) > _label_room(window, item, width)


def _draw_item(layer: Layer, item: Item, y: float, width: float) -> None:
    if item.picture:
        layer.picture((16, y - _PICTURE_HEIGHT / 2, _PICTURE_WIDTH, _PICTURE_HEIGHT), item.picture)
        left, room = 37 + _indent(item), _label_room(layer.window, item, width)
        layer.text(left, y - 8, item.label, _TEXT_SIZE, width=room)
        layer.text(left, y + 9, item.detail, _SMALL_SIZE, canvas.ACCENT, width=room)
        return
    if item.starts_group:
        layer.fill((16, y - ROW_HEIGHT / 2, width - 32, 0.7), canvas.RAISED)
    if item.ticked is not None:
        layer.fill((18, y - 6, 12, 12), canvas.RAISED, radius=3)
    if item.ticked:
        layer.shape((19.5, y - 4, 9, 8), canvas.GREEN, _TICK)
    right = width - 20
    if item.submenu is not None:
        layer.shape((right - 5, y - 4, 5, 8), canvas.DIM, _CHEVRON)
        right -= 12
    colour = canvas.DIM if item.submenu else canvas.ACCENT
    layer.text(right, y, item.detail, _SMALL_SIZE, colour, "right", width * _DETAIL_SHARE)
    colour = canvas.TEXT if item.action or item.submenu else canvas.DIM
    layer.text(37, y, item.label, _TEXT_SIZE, colour, width=_label_room(layer.window, item, width))
