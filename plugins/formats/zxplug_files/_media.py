"""A file's contents, and how it finds the files that belong with it."""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import PurePath, PureWindowsPath
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from zxplug import Error, printable

if TYPE_CHECKING:
    from zxplug_files._formats import Formats

_T = TypeVar("_T")


class FileWarning(UserWarning):
    """A file breaks the rules of its format, and the part that could be read was used."""


@attrs.frozen
class MediaFile:
    """A file's contents. `name` is for messages and its extension; it need not exist on disk.

    `folder(name)` gives another file in the same place, such as the same archive, or None. Without it, the
    file's companions are looked for on disk, in the folder that `name` gives.
    """

    name: str
    data: bytes = attrs.field(repr=False)
    folder: "Callable[[str], MediaFile | None] | None" = attrs.field(
        default=None, kw_only=True, repr=False, eq=False
    )
    _parsed: dict[object, Any] = attrs.field(factory=dict, init=False, repr=False, eq=False)

    @classmethod
    def read(cls, path: str | os.PathLike[str], formats: "Formats | None" = None) -> "MediaFile":
        """Read a file from disk. The path may lead into an archive, as in "game.zip/Side B.tzx".

        A file far over the limit of its format is refused unread. `formats` are by default all installed.
        """
        from zxplug_files._reading import read_path

        return read_path(path, formats)

    @property
    def extension(self) -> str:
        """In lower case, with its dot."""
        return PurePath(self.name).suffix.lower()

    def beside(self, name: str) -> "MediaFile | None":
        """The file called `name`, in any letter case, in the same folder or archive; unpacked if need be.

        Any folder in `name` is ignored, so a link inside a file cannot reach the rest of the disk.
        """
        from zxplug_files._reading import find_beside

        return find_beside(self.folder or partial(_on_disk, self.name), PureWindowsPath(name).name)

    def companion(self, *extensions: str) -> "MediaFile | None":
        """The file beside this one that has the same name and one of these extensions."""
        stem = PurePath(self.name).stem
        return next(filter(None, (self.beside(stem + extension) for extension in extensions)), None)

    def parsed(self, parse: Callable[["MediaFile"], _T]) -> _T:
        """The result of `parse(self)`. It is kept, since choosing a machine and loading both need it."""
        if parse not in self._parsed:
            self._parsed[parse] = parse(self)
        result: _T = self._parsed[parse]
        return result

    def warn(self, problem: str) -> None:
        warnings.warn(printable(f"{self.name}: {problem}"), FileWarning, stacklevel=2)


def _on_disk(neighbour: str, name: str) -> MediaFile | None:
    folder = os.path.dirname(neighbour)
    try:
        similar: Sequence[str] = sorted(
            each for each in os.listdir(folder or os.curdir) if each.casefold() == name.casefold()
        )
    except (OSError, ValueError):  # the neighbour was never on disk
        return None
    paths = (os.path.join(folder, each) for each in ([name] if name in similar else similar))
    return next((MediaFile.read(path) for path in paths if os.path.isfile(path)), None)


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name in front of any `Error`, and make its message safe to print."""
    try:
        yield
    except Error as problem:
        message = str(problem)
        problem.args = (printable(message if message.startswith(name) else f"{name}: {message}"),)
        raise
