"""From the files and folders that were given to the files to run."""

import hashlib
import os
from collections.abc import Collection, Iterator

import zxplug

_MOST_LISTED = 10_000


class Inputs:
    """Each file once, in order. Folders give what has one of `extensions`, and `ignored` counts the rest."""

    def __init__(self, paths: list[str], extensions: Collection[str], out: str) -> None:
        self._paths = paths
        self.extensions = tuple(extensions)
        self._out = os.path.realpath(out)
        self.ignored = 0
        self.left_out: list[str] = []  # the first of the ignored files, each with the reason

    def __iter__(self) -> Iterator[str]:
        files: set[int] = set()
        folders: set[str] = set()
        for path in self._paths:
            path = os.path.normpath(path) if ".." not in path else path
            for name in self._walk(path, folders) if os.path.isdir(path) else [path]:
                if (key := identity(name)) not in files:
                    files.add(key)
                    yield name

    def _walk(self, top: str, visited: set[str]) -> Iterator[str]:
        unreadable: list[OSError] = []
        for folder, subfolders, names in os.walk(top, onerror=unreadable.append, followlinks=True):
            real = os.path.realpath(folder)
            if real in visited or (real == self._out and folder != top):
                subfolders.clear()
                continue
            visited.add(real)
            subfolders[:] = sorted(name for name in subfolders if not _hidden(name))
            names.sort()
            for name in names:
                path = os.path.join(folder, name).removeprefix(os.curdir + os.sep)
                if name.lower().endswith(self.extensions) and not _hidden(name):
                    yield path
                else:
                    self._leave_out(path, "hidden" if _hidden(name) else "not a kind of file that runs")
        yield from (problem.filename for problem in unreadable)  # each gets a row that says so

    def _leave_out(self, path: str, reason: str) -> None:
        self.ignored += 1
        if len(self.left_out) < _MOST_LISTED:
            self.left_out.append(f"{path}: {reason}")


def _hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def identity(path: str) -> int:
    """A number that is the same for every spelling of a path. It takes less memory than the path would."""
    folder, name = os.path.split(path)
    real = os.path.join(os.path.realpath(folder), name)
    return int.from_bytes(hashlib.blake2b(os.fsencode(real), digest_size=11).digest())


def read(name: str) -> zxplug.MediaFile:
    if os.path.isdir(name):
        raise zxplug.Error(f"{name}: cannot read the folder")
    if os.path.exists(name) and not os.path.isfile(name):  # reading a pipe might never end
        raise zxplug.Error(f"{name}: not an ordinary file")
    return zxplug.MediaFile.read(name)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest_of(name: str) -> str | None:
    """The digest of a file, or None if it cannot be read."""
    try:
        return digest(read(name).data)
    except zxplug.Error:
        return None
