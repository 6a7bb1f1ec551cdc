"""Resetting the +3 and starting the disk in drive A, as its user would."""

import zxplug
from zxplug_disk._catalogue import files_on, is_bootable
from zxplug_disk._image import Disk

_LOADER_FILE = "DISK"  # what the menu's Loader runs if there is no boot sector


def start(machine: zxplug.Machine, disk: Disk, file: zxplug.MediaFile) -> None:
    """Choose Loader if that would work. Otherwise load the only BASIC program, or else list the files."""
    machine.reset()
    keyboard, files = machine.keyboard, files_on(disk)
    if is_bootable(disk) or _LOADER_FILE in [each.name for each in files] or not hasattr(keyboard, "tap"):
        keyboard.queue("\n")
        return
    programs = [each.name for each in files if each.kind == "BASIC" and '"' not in each.name]
    if len(programs) != 1 and files:
        file.warn('does not start by itself, so its files are listed; LOAD "NAME" runs one')
    keyboard.type(" ")  # waits for the menu, which ignores it
    keyboard.tap("CAPS SHIFT", "6")  # down to +3 BASIC
    keyboard.queue(f'\nLOAD "{programs[0]}"\n' if len(programs) == 1 else "\nCAT\n")
