"""What the drives offer through `machine.ui`."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import zxplug
from zxplug_disk._device import LETTERS, Drives
from zxplug_ui import UI, FilePrompt, Item, Menu, Removable


class DiskMenus:
    def __init__(self, machine: zxplug.Machine, ui: UI, drives: Drives) -> None:
        self._machine = machine
        self._ui = ui
        self._drives = drives

    def add(self) -> Iterator[Removable]:
        ui, menu = self._ui, Menu("Disks", self._items)
        yield ui.add_entry("Alt+D", "Disks...", partial(ui.open, menu), with_files=True)
        yield self._machine.on_frame_end(
            lambda: ui.indicate("disk", "DISK" if self._drives.motors_on else None)
        )

    def _items(self) -> list[Item]:
        """Drive A's commands, since most people use no other, and then the way to drive B's."""
        drive_b = Menu("Drive B", partial(self._drive_items, LETTERS[1]))
        items = self._drive_items(LETTERS[0])
        items.append(
            Item("Drive B", detail=self._drives.name("B") or "empty", submenu=drive_b, starts_group=True)
        )
        return items

    def _drive_items(self, drive: str) -> list[Item]:
        drives = self._drives
        items = [
            Item("Insert a disk...", partial(self._pick, drive, None), detail=drives.name(drive) or "empty"),
            Item("Insert a blank disk", partial(drives.insert_blank, drive)),
        ]
        if os.path.isdir(drives.folder):
            items.append(Item("Insert one that you wrote to...", partial(self._pick, drive, drives.folder)))
        if (floppy := drives._drive(drive).floppy) is not None:
            protect = partial(drives.protect, not floppy.protected, drive)
            items += [
                Item("Turn over", partial(self._turn_over, drive)),
                Item("Eject", partial(drives.eject, drive)),
                Item("Write-protect", protect, ticked=floppy.protected),
            ]
            if floppy.origin in drives._keeper.originals:
                items.append(Item("Save changes to its own file", partial(self._save, drive)))
        return items

    def _pick(self, drive: str, folder: Path | None) -> None:
        archives = (name for found in self._machine.formats if found.unpack for name in found.extensions)
        insert = partial(self._drives.insert, drive=drive)
        self._ui.open(FilePrompt(f"Insert a disk in drive {drive}", (".dsk", *archives), insert, folder))

    def _turn_over(self, drive: str) -> None:
        self._drives.turn_over(drive)
        self._ui.show(f"Turned over: {self._drives.name(drive)} is in drive {drive}")

    def _save(self, drive: str) -> None:
        self._drives.save(drive=drive)
        self._ui.show(f"Saved the disk to {self._drives.name(drive)}")
