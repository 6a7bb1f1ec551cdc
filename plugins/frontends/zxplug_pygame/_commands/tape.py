"""The window's side of the tape deck: its panel, a tape's questions, and a LOAD that waits in vain."""

from collections.abc import Callable
from functools import partial

import zxplug
from zxplug_pygame._commands.files import Files
from zxplug_pygame._dialogs.deck import DeckPanel, toggle_tape
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.menu import Item, Menu, Page
from zxplug_pygame._drawing.notices import Message
from zxplug_pygame._drawing.overlays import Overlays

_ROM_LOADER = range(0x0556, 0x0605)  # LD-BYTES to LD-SAMPLE
_PATIENCE_FRAMES = 50  # other code, in another ROM, only passes through those addresses
_HINT_SECONDS = 10


class TapeCommands:
    def __init__(self, machine: zxplug.Machine, overlays: Overlays, files: Files) -> None:
        self._machine = machine
        self._deck = machine.tape
        self._overlays = overlays
        self._files = files
        self._waiting_since: int | None = None  # a frame
        self._hinted = False

    def panel(self, reopen: Callable[[], object]) -> Dialog:
        def pick() -> None:
            self._overlays.dialog = self._files.tape_picker(reopen)

        return DeckPanel(self._deck, pick, self._files.keep_recorded_tape)

    def toggle(self) -> None:
        toggle_tape(self._deck)
        self._machine.ui.show("Tape playing" if self._deck.playing else "Tape stopped")

    def attend(self, deck_key: str) -> None:
        """Call once a tick."""
        dialog = self._overlays.dialog
        if getattr(self._deck, "choices", ()) and (dialog is None or not dialog.pauses):
            self._ask(dialog)
        if self._deck.blocks or self._machine.cpu.pc not in _ROM_LOADER:
            self._waiting_since, self._hinted = None, False
        elif self._waiting_since is None:
            self._waiting_since = self._machine.frames
        elif not self._hinted and self._machine.frames - self._waiting_since >= _PATIENCE_FRAMES:
            self._hinted = True
            text = f"LOAD is waiting for a tape. Press {deck_key} to insert one, or Esc to give up."
            self._overlays.add(Message(text, seconds=_HINT_SECONDS))

    def _ask(self, panel: Dialog | None) -> None:
        """Show the choices of the select block that the tape waits at, and then `panel` again."""

        def choose(index: int | None) -> None:
            self._overlays.dialog = panel
            self._deck.choose(index)

        items = [Item(text, partial(choose, index)) for index, text in enumerate(self._deck.choices)]
        page = Page("The tape offers a choice", lambda: items, "Esc plays on from here.")
        self._overlays.dialog = Menu(page, declined=partial(choose, None))
