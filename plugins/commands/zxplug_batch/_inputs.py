"""From the files and folders that were given to the files to run."""

import hashlib
import os
from collections.abc import Collection, Iterator

import zxplug


class Inputs:
    """Each file once, in order. Folders give what has one of `extensions`, and `ignored` counts the rest."""

    def __init__(self, paths: list[str], extensions: Collection[str], out: str) -> None:
        self._paths = paths
        self._extensions = tuple(extensions)
        self._out = os.path.realpath(out)
        self.ignored = 0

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
                if name.lower().endswith(self._extensions) and not _hidden(name):
                    yield os.path.join(folder, name).removeprefix(os.curdir + os.sep)
                else:
                    self.ignored += 1
        yield from (problem.filename for problem in unreadable)  # each gets a row that says so


def _hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def identity(path: str) -> int:
    """The same for every spelling of a name. A number is kept for each file, where a path would be longer."""
    folder, name = os.path.split(path)
    real = os.path.join(os.path.realpath(folder), name)
    return int.from_bytes(hashlib.blake2b(os.fsencode(real), digest_size=11).digest())


def read(name: str) -> zxplug.MediaFile:
    if os.path.isdir(name):
        raise zxplug.Error(f"{name}: cannot read the folder")
    if os.path.exists(name) and not os.path.isfile(name):  # reading a pipe might never end
        raise zxplug.Error(f"{name}: not an ordinary file")
    return zxplug.MediaFile.read(name)


def digest(file: zxplug.MediaFile) -> str:
    return hashlib.sha256(file.data).hexdigest()


def digest_of(name: str) -> str | None:
    """None if it cannot be read."""
    try:
        return digest(read(name))
    except zxplug.Error:
        return None
