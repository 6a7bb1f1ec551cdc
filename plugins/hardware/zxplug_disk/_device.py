"""`machine.disk`: the two drives, as a user handles them."""

import hashlib
import os
import re
from pathlib import Path, PurePath

import attrs

import zxplug
from zxplug_disk import _MOST_BYTES, _catalogue, _image
from zxplug_disk._catalogue import DiskFile
from zxplug_disk._controller import Controller, Registers
from zxplug_disk._drive import LAST_CYLINDER, Drive, Floppy
from zxplug_disk._keeper import Keeper
from zxplug_files import read_unpacked
from zxplug_spectrum import require_spectrum

LETTERS = ("A", "B")
State = tuple[Registers, tuple[tuple[Floppy | None, int], ...]]

_PORT_MASK, _STATUS_PORT, _DATA_PORT = 0xF002, 0x2000, 0x3000  # 0x2FFD and 0x3FFD
_MOTORS = 0x08  # of port 0x1FFD
_SIDE_IN_NAME = re.compile(r"(?:(?<=side)|(?<=side[ _-])|(?<=[ _-]))[ab12](?=\W*$|\))", re.IGNORECASE)
_OTHER_SIDE = str.maketrans("abAB12", "baBA21")


def parse(file: zxplug.MediaFile) -> _image.Disk:
    return _image.read(file.data)


class Drives:
    """`drive` is "A" or "B". The machine goes on running, and a reset leaves the disks where they are."""

    def __init__(self, machine: zxplug.Machine, keeper: Keeper) -> None:
        self._spectrum = require_spectrum(machine, "a disk drive")
        if len(self._spectrum.model.latches) < 2:
            raise zxplug.Error("needs port 0x1FFD for its motors: use the machine plus3")
        self._keeper = keeper
        self._files: dict[str, zxplug.MediaFile] = {}  # by `Floppy.origin`
        self._drives = tuple(Drive(keeper.written) for _ in LETTERS)
        controller = self._controller = Controller(machine.bus, self._drives, lambda: self.motors_on)
        machine.bus.on_in(_PORT_MASK, _STATUS_PORT, controller.read_status)
        machine.bus.on_in(_PORT_MASK, _DATA_PORT, controller.read_data)
        machine.bus.on_out(_PORT_MASK, _DATA_PORT, controller.write_data)

    @property
    def motors_on(self) -> bool:
        return bool(self._spectrum.latches[1] & _MOTORS)

    @property
    def folder(self) -> Path:
        """Where the copy of a disk goes when the guest writes to it."""
        return self._keeper.folder

    def name(self, drive: str = "A") -> str | None:
        """The name of the disk's file, or None if the drive is empty."""
        floppy = self._drive(drive).floppy
        return floppy.name if floppy else None

    def files(self, drive: str = "A") -> list[DiskFile]:
        return _catalogue.files_on(self._floppy(drive).disk)

    def insert(self, source: str | os.PathLike[str] | zxplug.MediaFile, drive: str = "A") -> None:
        """Put in a DSK image, which may be zipped."""
        self._put_in(self._open(read_unpacked(source, [".dsk"], _MOST_BYTES), drive), drive)

    def insert_blank(self, drive: str = "A") -> None:
        """Put in a new, formatted disk."""
        self._put_in(Floppy("blank.dsk", f"blank in {drive}", _image.blank()), drive)

    def eject(self, drive: str = "A") -> None:
        self._put_in(None, drive)

    def turn_over(self, drive: str = "A") -> None:
        """Use the image's second side, or else the file beside it whose name gives the other side."""
        floppy = self._floppy(drive)
        if floppy.disk.sides == 2:
            self._put_in(attrs.evolve(floppy, turned=not floppy.turned), drive)
            return
        underside = floppy.underside or self._open(self._other_side(floppy), drive)
        self._put_in(attrs.evolve(underside, underside=attrs.evolve(floppy, underside=None)), drive)

    def protect(self, protected: bool = True, drive: str = "A") -> None:
        """Slide the disk's write-protect tab."""
        self._drive(drive).floppy = attrs.evolve(self._floppy(drive), protected=bool(protected))

    def save(self, path: str | os.PathLike[str] | None = None, drive: str = "A") -> None:
        """Write the disk as it is now to `path`, or with none, over the file that it came from."""
        floppy = self._floppy(drive)
        if path is None and floppy.origin not in self._keeper.originals:
            raise zxplug.Error(f"{floppy.name} did not come from a file that can be written over")
        zxplug.write_file(
            self._keeper.originals[floppy.origin] if path is None else path, self._encode(drive)
        )

    def _encode(self, drive: str) -> bytes:
        return _image.write(self._floppy(drive).disk)

    def _drive(self, letter: str) -> Drive:
        if str(letter).upper() not in LETTERS:
            raise zxplug.Error(f'the drive must be "A" or "B", not {letter!r}')
        return self._drives[LETTERS.index(letter.upper())]

    def _floppy(self, drive: str) -> Floppy:
        floppy = self._drive(drive).floppy
        if floppy is None:
            raise zxplug.Error(f"there is no disk in drive {drive.upper()}")
        return floppy

    def _put_in(self, floppy: Floppy | None, drive: str) -> None:
        slot = self._drive(drive)
        self._keeper.flush()
        slot.floppy = floppy

    def _open(self, file: zxplug.MediaFile, drive: str) -> Floppy:
        try:
            disk = file.parsed(parse)
        except zxplug.Error as problem:
            raise zxplug.Error(zxplug.printable(f"{file.name}: {problem}")) from None
        path = os.path.abspath(file.name)
        origin = hashlib.sha256(os.fsencode(f"{drive} {path} ") + file.data).hexdigest()
        self._files[origin] = file
        if os.path.isfile(path) and zxplug.read_file(path) == file.data:  # and not, say, a gzip that holds it
            self._keeper.originals[origin] = Path(path)
        return Floppy(zxplug.printable(PurePath(file.name).name), origin, disk)

    def _other_side(self, floppy: Floppy) -> zxplug.MediaFile:
        if file := self._files.get(floppy.origin):
            path = PurePath(file.name)
            other = _SIDE_IN_NAME.sub(lambda side: side[0].translate(_OTHER_SIDE), path.stem)
            if other != path.stem and (found := file.beside(other + path.suffix)):
                return found
        raise zxplug.Error(f"{floppy.name} has one side, and no file beside it is named as its other side")

    def _in_use(self) -> bool:
        return any(drive.floppy for drive in self._drives) or not self._controller.idle

    def _reset(self) -> None:
        self._controller.registers = Registers()
        for drive in self._drives:
            drive.cylinder = 0

    def _snapshot(self) -> State:
        return self._controller.registers.copy(), tuple((d.floppy, d.cylinder) for d in self._drives)

    def _restore(self, state: State) -> None:
        """The state may come from a damaged file, so whatever is new in it is checked."""
        self._controller.registers = state[0].copy().checked()
        for drive, (floppy, cylinder) in zip(self._drives, state[1], strict=True):
            if floppy is not None and floppy is not drive.floppy:
                floppy.check()
            drive.floppy, drive.cylinder = floppy, zxplug.require_int("the track", cylinder, 0, LAST_CYLINDER)
