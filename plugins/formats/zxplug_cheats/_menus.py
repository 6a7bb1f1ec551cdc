"""What cheats offer through `machine.ui`: a list of trainers to tick, and the POK file beside a game."""

from functools import partial
from pathlib import Path

import zxplug
from zxplug_cheats._device import EXTENSION, Cheats
from zxplug_cheats._pok import Trainer
from zxplug_ui import UI, BytePrompt, FilePrompt, Item, Menu

_USUAL_VALUE = 9  # most trainers that ask for a value want a number of lives


class CheatMenus:
    """Adds its entry to the menu when it is made, and takes it away in `remove`."""

    def __init__(self, ui: UI, cheats: Cheats) -> None:
        self._ui = ui
        self._cheats = cheats
        self._entry = ui.add_entry("Shift+F3", "Cheats...", self._show, with_files=True)
        self._given_by_flag = bool(cheats.trainers)
        if cheats.trainers and not cheats.enabled:  # --pok left a choice to make
            self._show()

    def remove(self) -> None:
        self._entry.remove()

    def game_opened(self, game: zxplug.MediaFile | None) -> None:
        """Drop the last game's cheats, which would wreck this one, and offer any that lie beside it."""
        if self._given_by_flag:
            self._given_by_flag = False
            return
        self._cheats.close()
        if game and (file := game.companion(EXTENSION)):
            self._cheats.open(file)
            self._ui.show(f"{Path(file.name).name} has cheats for this game: press {self._entry.key}")

    def open_if_pok(self, path: Path) -> bool | None:
        self._given_by_flag = False
        if path.suffix.lower() != EXTENSION:
            return None
        self._cheats.open(path)
        self._show()
        return True

    def _show(self) -> None:
        if self._cheats.trainers or self._cheats.enabled:
            self._ui.open(Menu("Cheats", self._items))
        else:
            self._pick_file()

    def _pick_file(self) -> None:
        self._ui.open(FilePrompt("Open a POK file of cheats", (EXTENSION,)))

    def _items(self) -> list[Item]:
        listed, enabled = self._cheats.trainers, self._cheats.enabled
        items = [
            Item(
                trainer.name,
                partial(self._toggle, trainer),
                "takes a value" * bool(trainer.questions),
                trainer in enabled,
            )
            if trainer.pokes
            else Item(trainer.name)
            for trainer in (*listed, *(earlier for earlier in enabled if earlier not in listed))
        ]
        return [*items, Item("Open another POK file...", self._pick_file, starts_group=True)]

    def _toggle(self, trainer: Trainer) -> None:
        if trainer in self._cheats.enabled:
            self._cheats.disable(trainer)
        else:
            self._ask_and_enable(trainer)

    def _ask_and_enable(self, trainer: Trainer, *values: int) -> None:
        """Ask for the trainer's values one at a time; `values` are those given so far."""
        if len(values) == trainer.questions:
            self._cheats.enable(trainer, values or None)
            return
        title = f"Value {len(values) + 1} of {trainer.questions}" if trainer.questions > 1 else "Value"
        answer = partial(self._ask_and_enable, trainer, *values)
        self._ui.open(BytePrompt(title, trainer.name, values[-1] if values else _USUAL_VALUE, answer))
