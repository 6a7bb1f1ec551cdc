"""The tape deck, `machine.tape`, and the files that it plays: TAP, TZX, PZX, CSW and WAV.

_formats   a parser turns a file into blocks
_model     a block spells out its pulses a chunk at a time
_contents  the files on a tape, and the machine that it wants
_playing   the player gives the level at any time; the transport starts and stops as loaders come and go
_loaders   bit 6 of port 0xFE, and hooks on the ROM that find a file, skip most of a block and catch SAVE
_saving    what SAVE made goes to disk, and can be loaded back
_convert   from one format to another
_szx       the tape inside a snapshot
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_files import naming
from zxplug_spectrum import HARDWARE, ZX48
from zxplug_tape import _formats, _settings
from zxplug_tape._deck import Deck
from zxplug_tape._model.blocks import Control
from zxplug_tape._model.saving import encode_tap, encode_tzx, file_blocks

if TYPE_CHECKING:
    from zxplug_cli import Job, MachineChoice, Options
    from zxplug_snapshots import SzxBlock
    from zxplug_tape._contents.index import TapeFile
    from zxplug_tape._contents.reel import Reel, TapeBlock
    from zxplug_ui import UI, Removable
else:
    __getattr__ = zxplug.lazy_imports(
        __name__, {"._contents.index": ["TapeFile"], "._contents.reel": ["TapeBlock"]}
    )

__all__ = [
    "TAPE_EXTENSIONS",
    "Deck",
    "Plugin",
    "TapeBlock",
    "TapeFile",
    "convert_tape",
    "encode_tap",
    "encode_tzx",
    "file_blocks",
    "tape_blocks",
    "tape_files",
]

TAPE_EXTENSIONS = _formats.EXTENSIONS


def convert_tape(file: zxplug.MediaFile, extension: str) -> bytes:
    """A tape in the format that one of `TAPE_EXTENSIONS` names, with a `FileWarning` for whatever is lost."""
    from zxplug_tape._convert import convert

    with naming(file.name):
        return convert(file, extension)


def tape_blocks(file: zxplug.MediaFile) -> tuple[TapeBlock, ...]:
    """The blocks of a tape, as `Deck.blocks` would give them."""
    with naming(file.name):
        return _formats.read_reel(file).contents


def tape_files(file: zxplug.MediaFile) -> tuple[TapeFile, ...]:
    """Each header on a tape with its data, those in recordings too."""
    from zxplug_tape._convert import files_of

    with naming(file.name):
        return files_of(file)


class Plugin:
    provides = ("tape",)
    requires = ("cpu", "banks", "keyboard")
    after = ("audio", "ui", *HARDWARE)
    Settings = _settings.Settings

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: _settings.Settings) -> None:
        self._deck = Deck(machine, settings)
        machine.provide("tape", self._deck)

    @zxplug.hookimpl
    def zxplug_formats(self) -> Iterable[zxplug.FileFormat]:
        return list(_formats.formats(self._load, self._save))

    def _load(self, reel: Reel, file: zxplug.MediaFile, autoload: bool | None) -> None:
        self._deck._load(reel, file, autoload)

    def _save(self, path: Path) -> bytes:
        return _formats.ENCODERS[path.suffix.lower()](self._deck._blocks_to_save(path))

    @zxplug.hookimpl
    def zxplug_loading(self) -> bool:
        return self._deck._transport.loading

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_flat_out(self) -> bool:
        return self._deck.flat_out

    @zxplug.hookimpl
    def zxplug_suspend_shortcuts(self, loaders: bool) -> zxplug.Handle | None:
        return self._deck._suspend_fast_loading() if loaders else None

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._deck._transport.reset()

    @zxplug.hookimpl
    def zxplug_job(self, machine: zxplug.Machine, job: Job) -> None:
        if not job.headless:
            self._deck._save_writer.keep_for_user(machine.ui.show if "ui" in machine.devices else job.tell)
        self._deck._tell = job.advise
        reel = self._deck._transport.reel
        menus = [block.texts for block in reel.tape.blocks if block.control is Control.SELECT] if reel else []
        if menus and job.headless:
            choices = "; ".join(f"{number} {text}" for number, text in enumerate(menus[0], 1))
            job.tell(f"{self._deck.name}: playing past its menu; --set tape.choice=N takes one of: {choices}")

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: Options) -> None:
        text = "RUN a tape's BASIC program if it has no starting line."
        parser.add("--run", help=text, device="tape", sets={"tape.run": True})

    @zxplug.hookimpl
    def zxplug_choose_machine(
        self, file: zxplug.MediaFile, file_format: zxplug.FileFormat, choice: MachineChoice
    ) -> MachineChoice | None:
        """Explain the machine that the tape itself asks for."""
        if file_format.name not in _formats.NAMES or choice.machine in (None, ZX48.machine):
            return None
        reason = _formats.read_reel(file).needs.reason
        return attrs.evolve(choice, explanation=f"using {choice.machine}, as {reason}")

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_menus(self, machine: zxplug.Machine, ui: UI) -> Iterable[Removable]:
        from zxplug_tape._menus import TapeMenus

        return TapeMenus(machine, ui, self._deck).add()

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        self._deck._save_writer.close()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._deck._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._deck._restore(state)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> list[SzxBlock]:
        from zxplug_tape._szx import BLOCK

        return [BLOCK]
