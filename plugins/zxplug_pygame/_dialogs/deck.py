"""The tape deck's panel: its blocks, its counter and its buttons."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.list_view import ROW_HEIGHT, ListView
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_pygame._drawing.notices import draw_bar

if TYPE_CHECKING:
    from zxplug_tape import Deck

_ROWS = 8
_WIDTH = 520
_LIST_TOP = 38
_BAR_TOP = _LIST_TOP + _ROWS * ROW_HEIGHT + 12
_BUTTONS_TOP = _BAR_TOP + 18
_HEIGHT = _BUTTONS_TOP + 48
_TRIANGLE = [(0.0, 0.0), (1.0, 0.5), (0.0, 1.0)]


def _counter(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def toggle_tape(deck: "Deck") -> None:
    if deck.playing:
        deck.stop()
    else:
        deck.play()


class DeckPanel(Dialog):
    pauses = False  # the tape has to move

    def __init__(self, deck: "Deck", insert: Callable[[], None], keep: Callable[[], None]) -> None:
        self._deck = deck
        self._view = ListView(_ROWS)
        self._view.reset(len(deck.blocks), deck.block)
        self._followed = (len(deck.blocks), deck.block)
        self._buttons: dict[str, Callable[[], object]] = {
            "space": lambda: toggle_tape(deck),
            "r": deck.rewind,
            "e": deck.eject,
            "i": insert,
            "k": keep,
        }

    def press(self, key: str, text: str) -> None:
        if key in self._buttons:
            self._buttons[key]()
        elif key == "return":
            self.click(self._view.selected)
        else:
            self._view.navigate(key)

    def click(self, target: object) -> None:
        if isinstance(target, str):
            self._buttons[target]()
        elif isinstance(target, int) and target < len(self._deck.blocks):
            self._deck.seek(target)

    def scroll(self, rows: int) -> None:
        self._view.scroll(rows)

    @property
    def appearance(self) -> Hashable:
        deck = self._deck
        place = (len(deck.blocks), deck.block)
        if place != self._followed:
            self._followed = place
            self._view.reset(*place)
        moving_parts = (deck.playing, int(deck.seconds), len(deck.recorded))
        return deck.name, place, moving_parts, self._view.first, self._view.selected

    def draw(self, window: Size) -> Layer:
        deck = self._deck
        box = ((canvas.PAGE_WIDTH - _WIDTH) / 2, canvas.PAGE_HEIGHT - _HEIGHT - 10, _WIDTH, _HEIGHT)
        title = f"Tape: {deck.name}" if deck.name else "Tape"
        layer = canvas.panel(window, box, title, "Enter winds to a block      Esc closes")
        for index, y in self._view.rows(layer, 12, _LIST_TOP, _WIDTH - 24):
            if index == deck.block:
                layer.shape((19, y - 4, 7, 8), canvas.GREEN if deck.playing else canvas.YELLOW, _TRIANGLE)
            layer.text(52, y, str(index + 1), 10, canvas.DIM, "right")
            layer.text(62, y, deck.blocks[index].description, 10.5, width=_WIDTH - 84)
        if not deck.blocks:
            layer.text(_WIDTH / 2, (_LIST_TOP + _BAR_TOP) / 2, "The deck is empty", 11, canvas.DIM, "centre")

        draw_bar(layer, (14, _BAR_TOP, _WIDTH - 112, 5), int(deck.progress * 100))
        counter = f"{_counter(deck.seconds)} / {_counter(deck.length_seconds)}"
        layer.text(_WIDTH - 14, _BAR_TOP + 2.5, counter, 10, canvas.DIM, "right")

        loaded = bool(deck.blocks)
        faces = (
            ("Stop" if deck.playing else "Play", loaded),
            ("Rewind", loaded),
            ("Eject", loaded),
            ("Insert...", True),
            ("Keep saved", bool(deck.recorded)),
        )
        pitch = (_WIDTH - 18) / len(faces)
        for index, (key, (label, usable)) in enumerate(zip(self._buttons, faces, strict=True)):
            button = (12 + index * pitch, _BUTTONS_TOP, pitch - 6, 36)
            middle = button[0] + button[2] / 2
            layer.fill(button, canvas.RAISED, radius=5)
            layer.text(middle, _BUTTONS_TOP + 13, label, 11, canvas.TEXT if usable else canvas.DIM, "centre")
            layer.text(middle, _BUTTONS_TOP + 27, key.capitalize(), 8, canvas.ACCENT, "centre")
            layer.target(button, key)
        return layer
