"""Writing each saved file to disk: to `tape.record`, or else for a window to the user's folder of tapes.

The disk is no part of the machine's state. A restore takes nothing off it, and a SAVE that is gone through
again afterwards is not written twice.
"""

import itertools
import re
from collections.abc import Callable
from pathlib import Path

import zxplug
from zxplug_tape._model.blocks import header_of
from zxplug_tape._model.saving import PROGRAM, encode_tap
from zxplug_tape._saving.appending import append, recordable_part
from zxplug_tape._saving.recording import Recording

_File = tuple[bytes, ...]  # a header and its data, or one block alone
_DEVICE_NAMES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # no file's on Windows


class Keeper:
    def __init__(self, record: Path | None) -> None:
        if record is not None:
            try:
                recordable_part(record)
            except zxplug.Error as problem:
                raise zxplug.SettingError("record", str(problem)) from None
        self._record = record
        self._notify: Callable[[str], object] | None = None
        self._folder = _Folder()
        self._written: set[tuple[int, int]] = set()  # each file's place in the recording, and its hash
        self._latest: tuple[int, _File] | None = None
        self._promised: tuple[int, _File] | None = None  # a file whose header alone has been saved
        self._unkept: list[_File] = []  # for want of a folder that can be written

    def keep_for_user(self, notify: Callable[[str], object]) -> None:
        """Somebody is at the keyboard, whose work must be kept though no file was named for it."""
        self._notify = notify

    def saved(self, recording: Recording, coming: bytes | None) -> None:
        """The recording has a new block. If that is a header, `coming` may be the block that will follow."""
        if self._record is None and self._notify is None:
            return
        file, count = recording.last_file, recording.count
        if coming is not None:
            file, count = (*file, coming), count + 1
        if self._promised is not None and (self._promised[0], self._promised[1][0]) == (count, file[0]):
            self._promised = None
        self._finish()
        if coming is None:
            self._write(count, file)
        else:
            self._promised = count, file

    def _finish(self) -> None:
        """The ROM leaves a second between a header and its data; do not lose the file to an end in that."""
        promised, self._promised = self._promised, None
        if promised is not None:
            self._write(*promised)

    def close(self, notify: Callable[[str], object]) -> None:
        """Any last notices go to `notify`, as the window has gone."""
        self._notify = self._notify and notify
        self._finish()
        self._keep_in_folder()

    def _write(self, count: int, file: _File) -> None:
        if (count, hash(file)) in self._written:
            return
        self._written.add((count, hash(file)))
        header_is_written = len(file) == 2 and self._latest == (count - 1, file[:1])
        self._latest = count, file
        file = file[header_is_written:]
        if self._record is not None:
            try:
                append(self._record, file)
            except zxplug.OutputError as problem:
                self._record = None
                if self._notify is None:
                    raise
                self._notify(str(problem))
                file = self._latest[1]
            else:
                if self._notify is not None:
                    self._notify(f"Saved to {self._record}")
                return
        self._unkept.append(file)
        self._keep_in_folder()

    def _keep_in_folder(self) -> None:
        while self._unkept and self._notify is not None:
            try:
                path = self._folder.add(self._unkept[0])
            except zxplug.Error as problem:
                self._notify(f"The SAVE is not on disk: {problem}")
                return
            del self._unkept[0]
            self._notify(f"Saved to {path}")


class _Folder:
    """A program begins a new tape, and files saved after it join that, so that it loads as a whole."""

    def __init__(self) -> None:
        self._path: Path | None = None
        self._names: set[bytes] = set()  # of the files on that tape; a new version of one begins another

    def add(self, file: _File) -> Path:
        header = header_of(file[0])
        name = bytes([header.kind]) + header.name if header else b"%d %d" % (file[0][0], len(file[0]))
        if self._path is not None and name not in self._names and not (header and header.kind == PROGRAM):
            try:
                append(self._path, file)
            except zxplug.Error:
                pass  # it has been moved or locked since, so begin another
            else:
                self._names.add(name)
                return self._path
        self._path, self._names = _create(header.name if header else b"", encode_tap(file)), {name}
        return self._path


def _create(name: bytes, data: bytes) -> Path:
    import platformdirs

    folder = platformdirs.user_data_path("zxplug", appauthor=False) / "tapes"
    stem = re.sub(rb"[^A-Za-z0-9]+", b"-", name).strip(b"-").decode() or "untitled"
    stem += "-tape" * bool(_DEVICE_NAMES.fullmatch(stem))
    paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}.tap" for number in itertools.count(1))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path = next(filter(_claim, paths))
    except OSError as error:
        raise zxplug.OutputError(f"{folder}: cannot write: {error.strerror}") from None
    try:
        zxplug.write_file(path, data)
    except zxplug.Error:
        path.unlink(missing_ok=True)
        raise
    return path


def _claim(path: Path) -> bool:
    """Make the file if there is none, in one step, since another window may want the same name."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
