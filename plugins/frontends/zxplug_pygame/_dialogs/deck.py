"""The tape deck's panel: its blocks, its counter and its buttons."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

import zxplug
from zxplug_pygame._dialogs.list_view import ListDialog
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_pygame._drawing.notices import draw_bar

if TYPE_CHECKING:
    from zxplug_tape import Deck

_ROWS = 8
_WIDTH = 520
_LIST_TOP = 38
_FOOT = 76
_TRIANGLE = [(0.0, 0.0), (1.0, 0.5), (0.0, 1.0)]


def _counter(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def toggle_tape(deck: "Deck") -> None:
    if not deck.blocks:
        raise zxplug.Error("There is no tape in the deck")
    if deck.playing:
        deck.stop()
    else:
        deck.play()


class DeckPanel(ListDialog):
    pauses = False  # the tape has to move

    def __init__(self, deck: "Deck", insert: Callable[[], None], keep: Callable[[], None]) -> None:
        self._deck = deck
        self._followed = (len(deck.blocks), deck.block)
        self._show_rows(*self._followed)
        self._buttons: dict[str, Callable[[], object]] = {
            "space": lambda: toggle_tape(deck),
            "r": deck.rewind,
            "e": deck.eject,
            "i": insert,
            "k": keep,
        }
        self._focus: int | None = None  # the button that Enter presses, in place of winding to a block

    def press(self, key: str, text: str) -> None:
        if key in self._buttons:
            self._buttons[key]()
        elif key in ("left", "right"):
            step = 1 if key == "right" else -1
            self._focus = (min(step, 0) if self._focus is None else self._focus + step) % len(self._buttons)
        elif key == "return" and self._focus is not None:
            list(self._buttons.values())[self._focus]()
        else:
            self._focus = None
            super().press(key, text)

    def activate(self, index: int) -> None:
        self._deck.seek(index)

    @property
    def appearance(self) -> Hashable:
        deck = self._deck
        place = (len(deck.blocks), deck.block)
        if place != self._followed:
            self._followed = place
            self._show_rows(*place)
        moving_parts = (deck.playing, int(deck.seconds), len(deck.recorded))
        return deck.name, place, moving_parts, self._place, self._focus

    def draw(self, window: Size) -> Layer:
        deck = self._deck
        page_width, page_height = canvas.page_of(window)
        width = min(_WIDTH, page_width - 8)
        bar_top = _LIST_TOP + self._fit(page_height - 8 - _LIST_TOP - _FOOT, _ROWS) + 12
        title = f"Tape: {deck.name}" if deck.name else "Tape"
        layer = canvas.panel(window, (width, bar_top - 12 + _FOOT), title, "Enter winds to a block", low=True)
        for index, y in self._rows(layer, _LIST_TOP, width):
            if index == deck.block:
                layer.shape((19, y - 4, 7, 8), canvas.GREEN if deck.playing else canvas.YELLOW, _TRIANGLE)
            # From 0, as in `zxplug info` and in the descriptions of jumps and choices.
            layer.text(52, y, str(index), 10, canvas.DIM, "right")
            layer.text(62, y, deck.blocks[index].description, 10.5, width=width - 84)
        if not deck.blocks:
            layer.text(width / 2, (_LIST_TOP + bar_top) / 2, "The deck is empty", 11, canvas.DIM, "centre")

        draw_bar(layer, (14, bar_top, width - 112, 5), int(deck.progress * 100))
        counter = f"{_counter(deck.seconds)} / {_counter(deck.length_seconds)}"
        layer.text(width - 14, bar_top + 2.5, counter, 10, canvas.DIM, "right")

        loaded = bool(deck.blocks)
        faces = (
            ("Stop" if deck.playing else "Play", loaded),
            ("Rewind", loaded),
            ("Eject", loaded),
            ("Insert...", True),
            ("Keep saved" if width == _WIDTH else "Keep", bool(deck.recorded)),
        )
        pitch = (width - 18) / len(faces)
        for index, (key, (label, usable)) in enumerate(zip(self._buttons, faces, strict=True)):
            left, top = 12 + index * pitch, bar_top + 18
            if index == self._focus:
                layer.fill((left - 2, top - 2, pitch - 2, 40), canvas.ACCENT, radius=7)
            layer.button((left, top, pitch - 6, 36), label, key, usable=usable, hint=key.capitalize())
        return layer
