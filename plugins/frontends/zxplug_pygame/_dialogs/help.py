"""The help page: the Spectrum's keyboard with every legend, how to reach them, and the hotkeys."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial

import attrs

from zxplug_keyboard import LEGENDS, ROWS, Legends
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.menu import MenuDialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Colour, Layer, Size
from zxplug_pygame._input.host_keys import CAPS, SYMBOL
from zxplug_ui import Hotkey, Item, Menu

_SIZE = (632, 472)
_KEYBOARD_TOP = 43
_PITCH_X, _PITCH_Y = 58, 57
_KEY_WIDTH, _KEY_HEIGHT = 52, 29
_ROW_INDENTS = (11, 32, 47, 11)
_EXTRA_WIDTHS = {CAPS: 13, "SPACE": 23}
_KEY_COLOUR = (66, 74, 90)
_ON_KEY_RED = (255, 150, 140)
_LEGEND_SIZE = 7.6
_GUIDE_TOP = 286
_HOTKEYS_TOP, _HOTKEYS_HEIGHT = 350, 114
_COLUMNS = 3

_INKS: dict[str, Colour] = {
    "BLUE": (110, 140, 255),
    "RED": canvas.RED,
    "MAGENTA": (240, 120, 240),
    "GREEN": canvas.GREEN,
    "CYAN": (90, 225, 235),
    "YELLOW": canvas.YELLOW,
    "WHITE": canvas.TEXT,
    "BLACK": canvas.DIM,
}
_ARROW = [(0.0, 0.5), (0.45, 0.0), (0.45, 0.33), (1.0, 0.33), (1.0, 0.67), (0.45, 0.67), (0.45, 1.0)]
_ARROWS = {
    "LEFT": _ARROW,
    "RIGHT": [(1 - x, y) for x, y in _ARROW],
    "UP": [(y, x) for x, y in _ARROW],
    "DOWN": [(y, 1 - x) for x, y in _ARROW],
}
_QUARTERS = {1: (1, 0), 2: (0, 0), 4: (1, 1), 8: (0, 1)}  # the bits of a block graphic's code
_GUIDE: tuple[tuple[str, Colour, str], ...] = (
    ("PRINT", canvas.TEXT, "the key, where a statement starts"),
    ("TO", canvas.RED, "on the key: Ctrl + key"),
    ("SIN", canvas.GREEN, "above: Tab, then the key"),
    ("BEEP", canvas.RED, "below: Tab, then Ctrl + key"),
    ("EDIT", canvas.TEXT, "over a digit: left Alt + digit"),
    ("BREAK", canvas.TEXT, "Esc"),
)
_NOTE = "Shift is CAPS SHIFT and Ctrl is SYMBOL SHIFT. Type punctuation as usual. Left Ctrl+V pastes."


def keyboard_rows() -> list[tuple[str, ...]]:
    """From the top. Each row is two half-rows of the matrix, which both count from the outside in."""
    return [ROWS[3 - row] + ROWS[4 + row][::-1] for row in range(4)]


def help_dialog(
    window: Size,
    hotkeys: Iterable[Hotkey],
    type_keyword: Callable[[str], None] | None,
    run: Callable[[str], None],
) -> Dialog:
    """The keyboard's picture if there is one and it has room, or else the same in lists."""
    ordered = sorted(hotkeys, key=_hotkey_order)
    if type_keyword is not None and _fits(window):
        return Help(ordered, type_keyword)
    items = [Item(key.description, partial(run, key.key), key.key) for key in ordered]
    if type_keyword is not None:
        keywords = [Item(word, partial(type_keyword, word), keys) for word, keys in sorted(_keystrokes())]
        items[:0] = [Item("Keywords", submenu=Menu("Keywords", lambda: keywords, _NOTE))]
    return MenuDialog(Menu("Help", lambda: items))


def _fits(window: Size) -> bool:
    return all(room >= length for room, length in zip(canvas.page_of(window), _SIZE, strict=True))


def _keystrokes() -> Iterator[tuple[str, str]]:
    for key, legends in LEGENDS.items():
        ways = {
            legends.keyword: key,
            legends.symbol: f"Ctrl+{key}",
            legends.extended if key.isalpha() else "": f"Tab, {key}",
            legends.extended_symbol: f"Tab, Ctrl+{key}",
        }
        yield from ((word, keys) for word, keys in ways.items() if word[:1].isalpha())


@attrs.frozen
class _Legend:
    text: str


class Help(Dialog):
    title = "Help"

    def __init__(self, hotkeys: Sequence[Hotkey], type_keyword: Callable[[str], None]) -> None:
        self._hotkeys = hotkeys
        self._type_keyword = type_keyword

    @property
    def appearance(self) -> Hashable:
        return None

    def press(self, key: str, text: str) -> None:
        self.closed = key in ("return", "space")

    def click(self, target: object) -> None:
        if isinstance(target, _Legend):
            self.closed = True
            self._type_keyword(target.text)

    def draw(self, window: Size) -> Layer:
        layer = canvas.panel(window, _SIZE, "Keyboard and hotkeys", "Click a keyword to type it")
        for row, keys in enumerate(keyboard_rows()):
            x = _ROW_INDENTS[row]
            for key in keys:
                width = _KEY_WIDTH + _EXTRA_WIDTHS.get(key, 0)
                _draw_key(layer, key, x, _KEYBOARD_TOP + 17 + row * _PITCH_Y, width)
                x += width + _PITCH_X - _KEY_WIDTH
        _draw_guide(layer)
        self._draw_hotkeys(layer)
        return layer

    def _draw_hotkeys(self, layer: Layer) -> None:
        rows = math.ceil(len(self._hotkeys) / _COLUMNS)
        pitch = min(18, _HOTKEYS_HEIGHT / rows)
        size = min(9, pitch * 0.75)
        for index, hotkey in enumerate(self._hotkeys):
            x, y = _column_left(index // rows), _HOTKEYS_TOP + (index % rows + 0.5) * pitch
            used = max(56, layer.text(x, y, hotkey.key, size, canvas.ACCENT) + 6)
            layer.text(x + used, y, hotkey.description, size, width=198 - used)


def _hotkey_order(hotkey: Hotkey) -> tuple[bool, int, str, int]:
    name = hotkey.key.rpartition("+")[2]
    number = int(name[1:]) if name[0] == "F" and name[1:].isdigit() else 0
    return not number, number, name, len(hotkey.key)


def _column_left(column: int) -> int:
    return 16 + 204 * column


def _draw_guide(layer: Layer) -> None:
    for y in (_GUIDE_TOP - 4, _HOTKEYS_TOP - 5):
        layer.fill((12, y, _SIZE[0] - 24, 0.7), canvas.RAISED)
    for index, (example, colour, how) in enumerate(_GUIDE):
        x, y = _column_left(index // 2), _GUIDE_TOP + 10 + 16 * (index % 2)
        layer.text(x, y, example, 9, colour)
        layer.text(x + 41, y, how, 9, canvas.DIM)
    layer.text(_column_left(0), _GUIDE_TOP + 45, _NOTE, 9, canvas.DIM)


def _draw_key(layer: Layer, key: str, x: float, y: float, width: float) -> None:
    layer.fill((x, y, width, _KEY_HEIGHT), _KEY_COLOUR, radius=4)
    if len(key) > 1:
        lines = [LEGENDS[key].caps, key] if key in LEGENDS else key.split()
        for index, line in enumerate(lines):
            middle = y + _KEY_HEIGHT / 2 + 11 * (index - (len(lines) - 1) / 2)
            layer.text(
                x + width / 2, middle, line, 8.5, _ON_KEY_RED if key == SYMBOL else canvas.TEXT, "centre"
            )
        return
    legends = LEGENDS[key]
    layer.text(x + 4, y + 10.5, key, 13)
    if legends.symbol == "↑":  # not in the font
        layer.shape((x + width - 12, y + 4, 7, 10), _ON_KEY_RED, _ARROWS["UP"])
    else:
        size = _LEGEND_SIZE if legends.symbol.isalpha() else 11
        layer.text(x + width - 4, y + 9, legends.symbol, size, _ON_KEY_RED, "right")
    layer.target((x + width / 3, y, width * 2 / 3, _KEY_HEIGHT / 2), _Legend(legends.symbol))
    size = _LEGEND_SIZE if len(legends.extended_symbol) > 1 else 9.5
    layer.text(x + 1, y + _KEY_HEIGHT + 6.5, legends.extended_symbol, size, canvas.RED)
    layer.target((x, y + _KEY_HEIGHT, width, 12), _Legend(legends.extended_symbol))
    if key.isdigit():
        _draw_digit_legends(layer, int(key), legends, x, y)
    else:
        layer.text(x + width - 3, y + 23, legends.keyword, _LEGEND_SIZE, align="right")
        layer.target((x, y + _KEY_HEIGHT / 2, width, _KEY_HEIGHT / 2), _Legend(legends.keyword))
        layer.text(x + 1, y - 5.5, legends.extended, _LEGEND_SIZE, canvas.GREEN)
        layer.target((x, y - 12, width, 12), _Legend(legends.extended))


def _draw_digit_legends(layer: Layer, digit: int, legends: Legends, x: float, y: float) -> None:
    if legends.extended:
        layer.text(x + 1, y - 15.5, legends.extended, _LEGEND_SIZE, _INKS[legends.extended])
    if legends.caps in _ARROWS:
        layer.shape((x + 1, y - 10, 9, 8), canvas.TEXT, _ARROWS[legends.caps])
    else:
        layer.text(x + 1, y - 5.5, legends.caps, _LEGEND_SIZE)
    if 1 <= digit <= 8:  # in graphics mode the key gives character 128 + digit, and 8 gives the blank
        left, top, side = x + _KEY_WIDTH - 13, y + 17, 4
        layer.fill((left - 1, top - 1, 2 * side + 2, 2 * side + 2), canvas.TEXT)
        for bit, (column, row) in _QUARTERS.items():
            if digit & 7 & bit:
                layer.fill((left + column * side, top + row * side, side, side), _KEY_COLOUR)
