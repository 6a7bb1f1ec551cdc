"""The +3's two disk drives, `machine.disk`, and the DSK images that go in them.

_image       a file becomes tracks and sectors, and back
_catalogue   the files that those hold
_controller  the uPD765, through which a program reads and writes them
_starting    a disk is booted, or its program loaded
_keeper      what the program writes goes to a copy on the host
_device      inserting, turning over and ejecting; `_menus` offers those in a window
"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_spectrum import HARDWARE

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_disk._catalogue import DiskFile
    from zxplug_disk._device import Drives
    from zxplug_snapshots import SzxBlock
    from zxplug_ui import UI, Removable
else:
    __getattr__ = zxplug.lazy_imports(__name__, {"._catalogue": ["DiskFile"], "._device": ["Drives"]})

__all__ = ["DiskFile", "Drives", "Plugin"]

_MOST_BYTES = 16 << 20  # more than the format can describe
_QUIET_FRAMES = 150  # with the controller unused, after which a disk has started; the motor takes 50
_MOST_STARTING_FRAMES = 6000  # some programs never stop using the disk


class Plugin:
    """The +3's disk controller and drives."""

    provides = ("disk",)
    requires = ("cpu", "keyboard")
    after = (*HARDWARE, "ui")

    @attrs.frozen
    class Settings:
        a: Path | None = None  # the disks that are in the drives at the start
        b: Path | None = None
        autoload: bool = True
        write_back: bool = False
        folder: Path | None = None

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        from zxplug_disk._device import Drives
        from zxplug_disk._keeper import Keeper

        self._machine, self._settings = machine, settings
        self._drives = Drives(machine, Keeper(machine, settings.folder, settings.write_back))
        self._starting = machine.scheduler.timer("disk.starting", self._see_if_started)
        for drive, path in ("a", settings.a), ("b", settings.b):
            try:
                if path is not None:
                    self._drives.insert(path, drive)
            except zxplug.Error as problem:
                raise zxplug.SettingError(drive, str(problem)) from None
        machine.provide("disk", self._drives)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        signatures = b"MV - CPC", b"EXTENDED CPC"
        return [
            zxplug.FileFormat(
                name="DSK disk image",
                extensions=(".dsk",),
                sniff=lambda data: zxplug.Fit.CERTAIN if data.startswith(signatures) else zxplug.Fit.NO,
                load=self._load,
                save=lambda machine, path, drive="A": self._drives._encode(drive),
                describe=_describe,
                machine=_machine_for,
                limit=_MOST_BYTES,
            )
        ]

    def _load(self, machine: zxplug.Machine, file: zxplug.MediaFile, autoload: bool | None = None) -> None:
        from zxplug_disk._starting import start

        self._drives.insert(file)
        if self._settings.autoload if autoload is None else autoload:
            start(machine, self._drives._floppy("A").disk, file)
            self._starting.start(machine.tstates, machine.frame_tstates)

    def _see_if_started(self) -> None:
        machine = self._machine
        quiet = machine.tstates - self._drives._controller.registers.used_at
        started = not machine.keyboard.typing and quiet > _QUIET_FRAMES * machine.frame_tstates
        if started or machine.frames > _MOST_STARTING_FRAMES:
            self._starting.cancel()

    @zxplug.hookimpl
    def zxplug_loading(self) -> bool:
        return self._starting.due is not None

    @zxplug.hookimpl
    def zxplug_job(self, machine: zxplug.Machine, job: "Job") -> None:
        def tell(line: str) -> None:
            job.tell(line)
            if not job.headless and "ui" in machine.devices:
                machine.ui.show(line)

        self._drives._keeper.tell = tell

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_menus(self, machine: zxplug.Machine, ui: "UI") -> "Iterable[Removable]":
        from zxplug_disk._menus import DiskMenus

        return DiskMenus(machine, ui, self._drives).add()

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> "list[SzxBlock]":
        from zxplug_disk._szx import BLOCK

        return [BLOCK]

    @property
    def state_in_files(self) -> bool:
        """A snapshot file holds the disks. One saved with the drives empty leaves them alone when loaded."""
        return hasattr(self, "_drives") and self._drives._in_use()

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._drives._reset()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._drives._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._drives._restore(state)


def _describe(file: zxplug.MediaFile) -> str:
    from zxplug_disk import _catalogue, _device

    return _catalogue.describe(file.parsed(_device.parse))


def _machine_for(file: zxplug.MediaFile) -> str:
    return "plus3"
