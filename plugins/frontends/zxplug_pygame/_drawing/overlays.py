"""What is drawn over the picture, each part kept until it changes."""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import zxplug
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing import canvas, notices
from zxplug_pygame._drawing.canvas import Layer, Size
from zxplug_pygame._drawing.notices import Message, Messages
from zxplug_ui import Progress

_Wanted = tuple[Hashable, Callable[[Size], Layer]]  # what it shows, and how to draw that


class _Drawn(NamedTuple):
    dialog: Dialog
    appearance: Hashable


class Overlays:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._ui = machine.ui
        self._dialogs: list[Dialog] = []  # the last is in view, and the others come back as it closes
        self._progress: Progress | None = None
        self._error = ""
        self._messages = Messages()
        self._layers: dict[tuple[Size, Hashable], Layer] = {}

    @property
    def dialog(self) -> Dialog | None:
        return next((dialog for dialog in reversed(self._dialogs) if not dialog.closed), None)

    def open(self, dialog: Dialog) -> None:
        self._dialogs = [*(old for old in self._dialogs if not old.closed), dialog]
        dialog.closed = False
        self._messages.clear()  # they would cover it

    def dismiss_all(self) -> None:
        for dialog in self._dialogs[::-1]:
            if not dialog.closed:
                dialog.dismiss()

    def run_hotkey(self, action: Callable[[], object]) -> None:
        """A dialog that `action` opens replaces those that are open. If it was open already, it closes."""
        earlier = [dialog for dialog in self._dialogs if not dialog.closed]
        action()
        opened = self.dialog
        if opened is not None and earlier and opened not in earlier:
            opened.closed = opened.title == earlier[-1].title
            for dialog in earlier[::-1]:
                dialog.dismiss()

    def refresh(self) -> None:
        """Ask the plugins what their dialog and progress bar show now. Call it before `layers`."""
        self._progress = self._ui.progress
        if (dialog := self.dialog) is not None and not dialog.pauses:
            dialog.refresh()

    def messages(self) -> tuple[Message, ...]:
        now = time.monotonic()
        for text in self._ui.take_messages():
            self._messages.add(Message(str(text), text.error, text.seconds), now)
        messages, error = self._messages.current(now), Message(self._error, problem=True)
        return (error, *messages) if self._error and error not in messages and not self.dialog else messages

    def keep_in_view(self, error: str) -> None:
        """Show `error` whenever no dialog is open, until this is called with another, or with ""."""
        if error != self._error:
            self.messages()
            self._messages.discard(self._error)
            self._error = error

    def target_at(self, position: tuple[int, int]) -> object:
        """What a click there would hit. A dialog that has closed since it was drawn is passed over."""
        layers = (
            layer
            for (_, key), layer in self._layers.items()
            if not isinstance(key, _Drawn) or key.dialog is self.dialog
        )
        targets = (layer.target_at(position) for layer in layers)
        return next((target for target in targets if target is not None), None)

    def is_on_dialog(self, position: tuple[int, int]) -> bool:
        """True anywhere until the dialog has been drawn, so that a double click cannot dismiss it."""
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
        """The layers to show, from the bottom up. `pointing` says that the mouse has just moved."""
        wanted = {(window, key): draw for key, draw in (*side, *self._wanted(badges, pointing))}
        kept, self._layers = self._layers, {}
        for key, draw in wanted.items():
            self._layers[key] = kept.get(key) or draw(window)
        return list(self._layers.values())

    def _wanted(self, badges: tuple[str, ...], pointing: bool) -> Iterator[_Wanted]:
        badges += self._ui.indicators
        if badges:
            yield badges, partial(notices.draw_badges, texts=badges)
        dialog, progress = self.dialog, self._progress
        if dialog is not None:
            if dialog.pauses:
                yield "shade", canvas.shade
            yield _Drawn(dialog, dialog.appearance), dialog.draw
        elif progress is not None:
            bar = progress.label, int(progress.fraction * 100), progress.hint
            yield bar, lambda window: notices.draw_progress(window, *bar)
        if pointing and dialog is None:
            yield "menu", notices.draw_menu_button
        if messages := self.messages():
            in_view = badges if dialog is None else ()
            yield (
                (messages, in_view, dialog and _Drawn(dialog, dialog.appearance)),
                lambda window: notices.draw_messages(window, messages, in_view, self._dialog_layer()),
            )
