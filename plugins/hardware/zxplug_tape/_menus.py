"""What the deck offers through `machine.ui`: its panel, its progress bar, and a tape's questions."""

import os
from collections.abc import Iterator
from functools import partial

import zxplug
from zxplug_tape._deck import Deck
from zxplug_tape._formats import EXTENSIONS
from zxplug_tape._loaders.rom import ROM_LOADER
from zxplug_ui import UI, Button, FilePrompt, Item, Menu, Panel, PanelView, Progress, Removable

_PATIENCE_FRAMES = 50  # code in another ROM may pass the same addresses, but not for this long
_HINT_SECONDS = 10


def _counter(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


class TapeMenus:
    def __init__(self, machine: zxplug.Machine, ui: UI, deck: Deck) -> None:
        self._machine = machine
        self._ui = ui
        self._deck = deck
        self._panel_key: str | None = None
        self._asking = False
        self._frames_waited = 0

    def add(self) -> Iterator[Removable]:
        ui, deck = self._ui, self._deck
        add = partial(ui.add_entry, with_files=True)
        yield add(None, "Open what you SAVEd...", self._pick_saved, when=lambda: os.path.isdir(deck.folder))
        yield (panel := add("F8", "Tape deck...", partial(ui.open, Panel(self._view, deck.seek))))
        self._panel_key = panel.key
        yield add("Shift+F8", "Play or stop the tape", self._toggle_and_say, when=lambda: deck.blocks)
        yield ui.add_progress(self._progress)
        yield self._machine.on_frame_end(self._ask_choice)
        yield self._machine.on_frame_end(self._hint_if_load_waits)
        yield zxplug.Handle(partial(setattr, deck, "asks", deck.asks))
        deck.asks = True

    def _view(self) -> PanelView:
        deck, loaded = self._deck, bool(self._deck.blocks)
        return PanelView(
            title=f"Tape: {deck.name}" if deck.name else "Tape",
            buttons=(
                Button("Stop" if deck.playing else "Play", "space", self._toggle, loaded),
                Button("Rewind", "r", deck.rewind, loaded),
                Button("Eject", "e", deck.eject, loaded),
                Button("Insert...", "i", self._pick_tape),
                *([Button("Turn over", "t", deck.turn_over)] if deck.other_side else []),
                Button("Keep", "k", self._keep_recorded, bool(deck.recorded)),
            ),
            rows=[block.description for block in deck.blocks],
            current=deck.block,
            moving=deck.playing,
            progress=deck.progress,
            counter=f"{_counter(deck.seconds)} / {_counter(deck.length_seconds)}",
            hint="Enter winds to a block",
            when_empty="The deck is empty",
        )

    def _progress(self) -> Progress | None:
        deck = self._deck
        if not deck.playing or deck.block >= len(deck.blocks):
            return None
        return Progress(deck.blocks[deck.block].description, deck.progress, f"{self._panel_key} for the deck")

    def _toggle(self) -> None:
        if not self._deck.blocks:
            raise zxplug.Error("There is no tape in the deck")
        if self._deck.playing:
            self._deck.stop()
        else:
            self._deck.play()

    def _toggle_and_say(self) -> None:
        self._toggle()
        self._ui.show("Tape playing" if self._deck.playing else "Tape stopped")

    def _pick_tape(self) -> None:
        archives = (name for found in self._machine.formats if found.unpack for name in found.extensions)
        self._ui.open(FilePrompt("Insert a tape", (*EXTENSIONS, *archives), self._deck.insert))

    def _pick_saved(self) -> None:
        """Let the user pick a saved tape. They are in a hidden folder, which Open cannot reach."""
        self._ui.open(FilePrompt("Open what you SAVEd", EXTENSIONS, folder=self._deck.folder))

    def _keep_recorded(self) -> None:
        if not self._deck.recorded:
            raise zxplug.Error("Nothing has been saved to tape yet: use SAVE first")
        path = self._ui.capture_path(".tap", self._deck.folder)
        self._machine.save(path)
        self._ui.show(f"Saved {path}")

    def _ask_choice(self) -> None:
        """Show the choices of the select block that the tape is waiting at, if it is."""
        if self._deck.choices and not self._asking:
            items = [Item(text, partial(self._choose, row)) for row, text in enumerate(self._deck.choices)]
            play_on = partial(self._choose, None)
            self._ui.open(Menu("The tape offers a choice", lambda: items, "Esc plays on from here.", play_on))
            self._asking = True

    def _choose(self, index: int | None) -> None:
        self._asking = False
        if self._deck.choices:  # a hotkey may have reset the machine meanwhile
            self._deck.choose(index)

    def _hint_if_load_waits(self) -> None:
        waiting = not self._deck.blocks and self._machine.cpu.pc in ROM_LOADER
        self._frames_waited = self._frames_waited + 1 if waiting else 0
        if self._frames_waited == _PATIENCE_FRAMES:
            text = f"LOAD is waiting for a tape. Press {self._panel_key} to insert one, or Esc to give up."
            self._ui.show(text, seconds=_HINT_SECONDS)
