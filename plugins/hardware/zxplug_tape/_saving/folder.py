"""The user's folder of tapes, where a SAVE goes when no file was named for it."""

import itertools
import re
from pathlib import Path

import platformdirs

import zxplug
from zxplug_tape._model.blocks import header_of
from zxplug_tape._model.saving import PROGRAM, encode_tap
from zxplug_tape._saving.appending import append

_DEVICE_NAMES = re.compile(
    r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE
)  # Windows allows no file to have these names


def users_folder() -> Path:
    return platformdirs.user_data_path("zxplug", appauthor=False) / "tapes"


class Folder:
    """A program begins a new tape, and files saved after it join that, so that it loads as a whole."""

    def __init__(self) -> None:
        self._path: Path | None = None
        self._names: set[bytes] = set()  # of the files on that tape; saving one again starts a new tape

    def add(self, file: tuple[bytes, ...]) -> Path:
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
    folder = users_folder()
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
