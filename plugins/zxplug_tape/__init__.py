"""The tape deck, `machine.tape`, and the files that it plays: TAP, TZX, PZX, CSW and WAV.

A parser turns a file into blocks, and a block spells out its pulses a chunk at a time. The player turns those
into the level on the EAR socket, bit 6 of port 0xFE, whenever the program reads it. The transport starts and
stops the tape as loaders come and go, and hooks on the ROM skip most of a standard block and catch SAVE.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import zxplug
from zxplug_tape import _formats, _settings
from zxplug_tape._deck import Deck
from zxplug_tape._model.saving import encode_tap, encode_tzx, file_blocks
from zxplug_tape._playing.transport import TapeBlock

__all__ = ["Deck", "Plugin", "TapeBlock", "encode_tap", "encode_tzx", "file_blocks"]


class Plugin:
    provides = ("tape",)
    requires = ("cpu", "banks", "keyboard")
    after = ("audio", "paging")
    Settings = _settings.Settings

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: _settings.Settings) -> None:
        self._deck = Deck(machine, settings)
        machine.provide("tape", self._deck)

    @zxplug.hookimpl
    def zxplug_formats(self) -> Iterable[zxplug.FileFormat]:
        return list(_formats.formats(self._load, self._save))

    def _load(self, kind: str, file: zxplug.MediaFile, autoload: bool | None) -> None:
        self._deck._load(file, kind, autoload)

    def _save(self, path: Path) -> bytes:
        return _formats.ENCODERS[path.suffix.lower()](self._deck._blocks_to_save(path.stem))

    @zxplug.hookimpl
    def zxplug_loading(self) -> bool:
        return self._deck._transport.loading

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._deck._transport.reset()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._deck._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._deck._restore(state)
