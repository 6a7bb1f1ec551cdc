"""The list of cheats to tick, and finding the POK file that lies beside a game."""

import contextlib
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug_pygame._commands.files import Files, by_name_alone
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.menu import Item, Menu, Page
from zxplug_pygame._dialogs.number import BytePrompt
from zxplug_pygame._drawing.overlays import Overlays

if TYPE_CHECKING:
    from zxplug_cheats import Cheats, Trainer

EXTENSION = ".pok"
_USUAL_VALUE = 9  # most such trainers ask for a number of lives


def _beside(game: Path) -> Path | None:
    wanted = f"{game.stem}{EXTENSION}".casefold()
    with contextlib.suppress(OSError):
        for name in sorted(os.listdir(game.parent)):
            if name.casefold() == wanted:
                return game.parent / name
    return None


class CheatList:
    def __init__(self, machine: zxplug.Machine, overlays: Overlays, files: Files) -> None:
        self._cheats: Cheats = machine.cheats
        self._ui = machine.ui
        self._overlays = overlays
        self._files = files

    def offer(self, game: Path, key: str) -> None:
        """A new game has been opened, and the last one's cheats would wreck it."""
        self._cheats.close()
        if path := _beside(game):
            with by_name_alone(path):
                self._cheats.open(path)
            self._ui.show(f"{path.name} has cheats for this game: press {key}")

    def open(self, path: Path) -> None:
        with by_name_alone(path):
            self._cheats.open(path)
        self._overlays.dialog = self.dialog()

    def dialog(self) -> Dialog:
        if not self._cheats.trainers and not self._cheats.enabled:
            return self._picker()
        return Menu(Page("Cheats", self._items))

    def _picker(self) -> Dialog:
        return self._files.picker("Open a POK file of cheats", self.open, (EXTENSION,))

    def _pick(self) -> None:
        self._overlays.dialog = self._picker()

    def _items(self) -> list[Item]:
        listed, enabled = self._cheats.trainers, set(self._cheats.enabled)
        earlier = [trainer for trainer in self._cheats.enabled if trainer not in listed]
        items = [
            Item(
                trainer.name,
                partial(self._toggle, trainer),
                "takes a value" * bool(trainer.questions),
                trainer in enabled,
            )
            if trainer.pokes
            else Item(trainer.name)
            for trainer in (*listed, *earlier)
        ]
        return [*items, Item("Open another POK file...", self._pick, starts_group=True)]

    def _toggle(self, trainer: "Trainer") -> None:
        if trainer in self._cheats.enabled:
            self._cheats.disable(trainer)
        elif trainer.questions:
            self._ask(self._overlays.dialog, trainer, ())
        else:
            self._cheats.enable(trainer)

    def _ask(self, cheat_list: Dialog | None, trainer: "Trainer", values: tuple[int, ...]) -> None:
        def answer(value: int | None) -> None:
            if value is not None and len(values) + 1 < trainer.questions:
                self._ask(cheat_list, trainer, (*values, value))
                return
            self._overlays.dialog = cheat_list
            if value is not None:
                self._cheats.enable(trainer, (*values, value))
            if isinstance(cheat_list, Menu):
                cheat_list.refresh()

        title = f"Value {len(values) + 1} of {trainer.questions}" if trainer.questions > 1 else "Value"
        self._overlays.dialog = BytePrompt(
            title, trainer.name, values[-1] if values else _USUAL_VALUE, answer
        )
