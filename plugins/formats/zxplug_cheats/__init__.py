"""Cheats from POK files.

    machine.load("game.z80")
    machine.load("game.pok", trainers=["Infinite lives"])

A trainer that is enabled while a tape loads waits for the game to be there.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_cheats._device import EXTENSION, MAX_FILE_BYTES, Cheats

if TYPE_CHECKING:
    from zxplug_cheats._menus import CheatMenus
    from zxplug_cheats._pok import Poke, Trainer, encode_pok
    from zxplug_cli import Job, Options
    from zxplug_ui import UI, Removable
else:
    __getattr__ = zxplug.lazy_imports(__name__, {"._pok": ["Poke", "Trainer", "encode_pok"]})

__all__ = ["Cheats", "Plugin", "Poke", "Trainer", "encode_pok"]


def _load(machine: zxplug.Machine, file: zxplug.MediaFile, trainers: Any = None) -> None:
    machine.device(Cheats)._load(file, trainers)


def _describe(file: zxplug.MediaFile) -> str:
    from zxplug_cheats._pok import describe

    return describe(file)


class Plugin:
    """Cheats from POK files."""

    provides = ("cheats",)
    after = ("ui", "tape")

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._cheats = Cheats(machine)
        self._file: str | None = None
        self._wanted: list[str] = []
        self._job: Job | None = None
        self._menus: CheatMenus | None = None
        machine.provide("cheats", self._cheats)

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "Options") -> None:
        parser.add(
            "--pok",
            metavar="FILE",
            help="Cheat with this file's only trainer, or those named.",
            device="cheats",
            during=lambda job, file: setattr(self, "_file", file),
        )
        parser.add(
            "--trainer",
            metavar="NAME[=VALUE]",
            help="A trainer, by name or number, from --pok or the POK file beside the game.",
            multiple=True,
            device="cheats",
            during=lambda job, names: self._wanted.extend(names),
        )

    @zxplug.hookimpl
    def zxplug_job(self, job: "Job") -> None:
        self._job, self._cheats._tell = job, job.advise
        if job.media is not None and job.media.extension == EXTENSION:
            raise zxplug.Error(f"{job.file}: cheats need their game: zxplug run GAME --pok FILE")
        if self._file is not None or self._wanted:
            from zxplug_cheats._flags import obey

            file = self._file if self._file is not None else job.media and job.media.companion(EXTENSION)
            if file is None:
                raise zxplug.Error("--trainer: there is no POK file beside the game; give one with --pok")
            obey(self._cheats, file, self._wanted, can_ask=not job.headless)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_menus(self, ui: "UI") -> "list[Removable]":
        from zxplug_cheats._menus import CheatMenus

        self._menus = CheatMenus(ui, self._cheats)
        return [self._menus]

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_open_file(self, path: Path) -> bool | None:
        return None if self._menus is None else self._menus.open_if_pok(path)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_file_opened(self) -> None:
        if self._menus is not None:
            self._menus.game_opened(self._job.media if self._job else None)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(
                name="POK cheats",
                extensions=(EXTENSION,),
                load=_load,
                describe=_describe,
                is_companion=True,
                limit=MAX_FILE_BYTES,
            )
        ]

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._cheats._restore(None)

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._cheats._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._cheats._restore(state)
