"""The SZX block in which other emulators name the file of a drive's disk.

It is read but never written. Our own snapshots hold the disks themselves, as this plugin's state.
"""

import struct

import zxplug
from zxplug_snapshots import SzxBlock

_LAYOUT = struct.Struct("<HBI")  # flags, the drive's number, and the length of the name that follows
_EMBEDDED, _SIDE_B = 0x01, 0x04


def _load(machine: zxplug.Machine, data: bytes, snapshot: zxplug.MediaFile) -> None:
    """The snapshot is worth running without its disk, so whatever goes wrong is only a warning."""
    flags, number, _ = _LAYOUT.unpack_from(data)
    name = data[_LAYOUT.size :][:1024].partition(b"\0")[0].decode("cp1252", errors="replace")
    drive = "B" if number else "A"
    try:
        file = None if flags & _EMBEDDED or not name else snapshot.beside(name)
        if file is None:
            raise zxplug.Error("no file of that name is beside the snapshot")
        machine.disk.insert(file, drive)
        if flags & _SIDE_B:
            machine.disk.turn_over(drive)
    except zxplug.Error as problem:
        snapshot.warn(f"saved with a disk in a drive, {name or 'unnamed'}: {problem}")


BLOCK = SzxBlock(tag=b"DSK\0", size=_LAYOUT.size, load=_load, holds=lambda data: ["a disk in a drive"])
