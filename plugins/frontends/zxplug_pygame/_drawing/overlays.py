"""What is drawn over the picture, each part kept until it changes."""

import contextlib
import time
import traceback
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import zxplug
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing import canvas, notices
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_pygame._drawing.notices import Message, Messages

_Wanted = tuple[Hashable, Callable[[Size], Layer]]  # what it shows, and how to draw that


class _Drawn(NamedTuple):
    dialog: Dialog
    appearance: Hashable


class Overlays:
    def __init__(self, machine: zxplug.Machine) -> None:
        self.tape_hint = ""
        self._ui = machine.ui
        self._deck = machine.devices.get("tape")
        self._dialog: Dialog | None = None
        self._messages = Messages()
        self._layers: dict[tuple[Size, Hashable], Layer] = {}

    @property
    def dialog(self) -> Dialog | None:
        return None if self._dialog is None or self._dialog.closed else self._dialog

    @dialog.setter
    def dialog(self, dialog: Dialog | None) -> None:
        self._dialog = dialog
        if dialog is not None:
            self._messages.clear()  # they would cover it

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Show what goes wrong in the block, and carry on: the user's unsaved work is in the machine."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", zxplug.FileWarning)
            try:
                yield
            except zxplug.Error as problem:
                self.complain(str(problem))
            except Exception as problem:
                traceback.print_exc()
                self.complain(f"{type(problem).__name__}: {problem}")
        for warning in caught:
            if issubclass(warning.category, zxplug.FileWarning):
                self.complain(str(warning.message))

    def complain(self, problem: str) -> None:
        self.add(Message(zxplug.printable(problem), problem=True))

    def add(self, message: Message) -> None:
        self._messages.add(message, time.monotonic())

    def messages(self) -> tuple[Message, ...]:
        now = time.monotonic()
        for text in self._ui.take_messages():
            self._messages.add(Message(text), now)
        return self._messages.current(now)

    def target_at(self, position: tuple[int, int]) -> object:
        """Only of the dialog that is open now, if any: several clicks may come between two pictures."""
        layers = (
            layer
            for (_, key), layer in self._layers.items()
            if not isinstance(key, _Drawn) or key.dialog is self.dialog
        )
        targets = (layer.target_at(position) for layer in layers)
        return next((target for target in targets if target is not None), None)

    def is_on_dialog(self, position: tuple[int, int]) -> bool:
        """Until it has been drawn, a dialog is everywhere: a double click must not dismiss it."""
        layer = self._dialog_layer()
        return layer is None or layer.rect.collidepoint(position)

    def _dialog_layer(self) -> Layer | None:
        drawn = (
            layer
            for (_, key), layer in self._layers.items()
            if isinstance(key, _Drawn) and key.dialog is self.dialog
        )
        return next(drawn, None)

    def layers(
        self, window: Size, badges: tuple[str, ...], pointing: bool, side: Sequence[_Wanted]
    ) -> list[Layer]:
        """From the bottom up. `pointing` says that the mouse has just moved."""
        wanted = {(window, key): draw for key, draw in (*side, *self._wanted(badges, pointing))}
        kept, self._layers = self._layers, {}
        for key, draw in wanted.items():
            self._layers[key] = kept.get(key) or draw(window)
        return list(self._layers.values())

    def _wanted(self, badges: tuple[str, ...], pointing: bool) -> Iterator[_Wanted]:
        badges += self._ui.indicators
        if badges:
            yield badges, partial(notices.draw_badges, texts=badges)
        dialog, deck = self.dialog, self._deck
        if dialog is not None:
            if dialog.pauses:
                yield "shade", canvas.shade
            yield _Drawn(dialog, dialog.appearance), dialog.draw
        elif deck is not None and deck.playing and deck.block < len(deck.blocks):
            label, percent = deck.blocks[deck.block].description, int(deck.progress * 100)
            yield (
                (label, percent),
                partial(notices.draw_progress, label=label, percent=percent, hint=self.tape_hint),
            )
        if pointing and dialog is None:
            yield "menu", notices.draw_menu_button
        if messages := self.messages():
            in_view = badges if dialog is None else ()
            yield (
                (messages, in_view, dialog and _Drawn(dialog, dialog.appearance)),
                lambda window: notices.draw_messages(window, messages, in_view, self._dialog_layer()),
            )
