"""Putting what the guest writes on the host's disk: in a copy, unless the user has asked for the original.

The copies are no part of the machine's state. If the guest writes to a disk that has been rewound or
inserted afresh, that starts a new copy, so the earlier one still has all that was written to it.
"""

import hashlib
import itertools
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path, PurePath

import platformdirs

import zxplug
from zxplug_disk import _image
from zxplug_disk._drive import Floppy

_QUIET_FRAMES = 50  # with no writing, after which a SAVE is taken to be over


def _say(line: str) -> None:
    print(f"zxplug: {zxplug.printable(line)}", file=sys.stderr)


class Keeper:
    """Each dict is by `Floppy.origin`."""

    def __init__(self, machine: zxplug.Machine, folder: Path | None, write_back: bool) -> None:
        self._machine = machine
        self._write_back = write_back
        self.folder = folder or platformdirs.user_data_path("zxplug", appauthor=False) / "disks"
        self.tell: Callable[[str], object] = _say
        self.originals: dict[str, Path] = {}
        self._latest: dict[str, Floppy] = {}  # as the guest last left it
        self._unsaved: dict[str, Floppy] = {}
        self._copies: dict[str, Path] = {}
        self._digests: dict[Path, bytes] = {}  # of what each copy holds
        self._quiet_frames = 0
        self._waiting: list[zxplug.Handle] = []

    def written(self, before: Floppy, after: Floppy) -> None:
        if self._machine.replaying:
            return
        latest = self._latest.get(after.origin)
        if latest is not None and latest.disk != before.disk:
            self._unsaved.pop(after.origin, None)
            self._copy(latest)
            self._copies.pop(after.origin, None)
        self._latest[after.origin] = self._unsaved[after.origin] = after
        self._quiet_frames = 0
        if not self._waiting:
            self._waiting = [
                self._machine.on_frame_end(self._count_frame),
                self._machine.on_close(self.flush),
            ]

    def _count_frame(self) -> None:
        self._quiet_frames += 1
        if self._quiet_frames == _QUIET_FRAMES:
            self.flush()

    def flush(self) -> None:
        """Save every disk that has changed. After a failure the disk stays unsaved, to be tried again."""
        for origin, floppy in list(self._unsaved.items()):
            if not (self._write_back and self._overwrite(floppy)):
                self._copy(floppy)
            del self._unsaved[origin]
        while self._waiting:
            self._waiting.pop().remove()

    def _overwrite(self, floppy: Floppy) -> bool:
        if floppy.origin not in self.originals:
            return False
        try:
            zxplug.write_file(self.originals[floppy.origin], _image.write(floppy.disk))
        except zxplug.OutputError as problem:
            self.tell(str(problem))
            return False
        self.tell(f"Saved the disk to {self.originals[floppy.origin]}")
        return True

    def _copy(self, floppy: Floppy) -> None:
        data = _image.write(floppy.disk)
        digest = hashlib.sha256(data).digest()
        if any(each == digest and path.exists() for path, each in self._digests.items()):
            return
        try:
            path = self._copies.get(floppy.origin) or _unused_path(self.folder, floppy.name)
            zxplug.write_file(path, data)
        except (OSError, zxplug.OutputError):
            path = _unused_path(Path(tempfile.gettempdir()), floppy.name)
            zxplug.write_file(path, data)
        self._copies[floppy.origin], self._digests[path] = path, digest
        unchanged = f"; {floppy.name} is unchanged" if floppy.origin in self.originals else ""
        self.tell(f"Saved the disk to {path}{'' if self._write_back else unchanged}")


def _unused_path(folder: Path, name: str) -> Path:
    """Makes the file, empty, so that two machines cannot choose the same one."""
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"[^\w ()+-]", "_", PurePath(name).stem)[:60] or "disk"
    for number in itertools.count(1):
        path = folder / f"{stem}-{number}.dsk"
        try:
            os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o666))
        except FileExistsError:
            continue
        break
    return path
