"""One copy of the files that a batch's options name, taken at the start so that every row has the same code.

It holds the one-file plugins and the modules beside them, the machine file and what that refers to, and the
files that settings and flags name. Workers read this copy, on this computer and on a cluster alike.
"""

import collections
import contextlib
import hashlib
import os
import tomllib
from collections.abc import Iterator
from pathlib import PurePath

import attrs

import zxplug
from zxplug_batch._recipe import Recipe
from zxplug_batch._renaming import rename_files, rename_within

MAX_FILE_BYTES = 64 << 20
# A plugin may lie in a folder as large as a user's home, so only the nearest modules are taken.
_MAX_MODULES = 2000
_MAX_ENTRIES_SEARCHED = 20_000


@attrs.define
class FileCopy:
    """The copied files. Every path is absolute, and is the one on the driver's computer."""

    folder: str  # the driver's working directory
    contents: dict[str, bytes] = attrs.Factory(dict)
    digests: dict[str, str] = attrs.Factory(dict)  # also of the files that are too large to copy
    named: set[str] = attrs.Factory(set)  # by the options or a machine file; the others are nearby modules
    spellings: dict[str, str] = attrs.Factory(dict)  # the path for each name as the user wrote it
    links: dict[str, str] = attrs.Factory(dict)  # where each plugin that is a symbolic link leads
    plugin_folders: set[str] = attrs.Factory(set)

    @classmethod
    def take(cls, recipe: Recipe) -> "FileCopy":
        copy = cls(os.getcwd())
        rename_files(recipe, lambda name: copy._add_named(name, copy.folder))
        return copy

    def _add_named(self, name: str, folder: str) -> str:
        """Copy the file that `name` means in `folder`, if it is one. Returns `name`."""
        path = os.path.abspath(os.path.join(folder, os.path.expanduser(name))) if "\0" not in name else ""
        # A name may lead into an archive.
        file = next(filter(os.path.isfile, [path, *map(str, PurePath(path).parents)]), None)
        if file is None:
            return name
        if folder == self.folder or os.path.isabs(os.path.expanduser(name)):
            self.spellings[name] = path
        is_plugin = file.lower().endswith(".py")
        if is_plugin and (real := os.path.realpath(file)) != file:  # its modules are those beside the target
            self.links[file] = real
            file = real
        if file not in self.named and self._add(file):
            self.named.add(file)
            if is_plugin:
                self._add_modules(os.path.dirname(file))
            elif file.lower().endswith(".toml"):
                rename_within(self.toml(file), lambda each: self._add_named(each, os.path.dirname(file)))
        return name

    def toml(self, path: str) -> object:
        """None if the file is not TOML; that is reported when a machine is assembled."""
        with contextlib.suppress(KeyError, ValueError, RecursionError):
            return tomllib.loads(zxplug.decode_text(self.contents[path]))
        return None

    def _add(self, path: str) -> bool:
        """False if the file cannot be read, which whatever needs it will report."""
        if path not in self.digests:
            try:
                with open(path, "rb") as file:
                    if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
                        self.digests[path] = hashlib.file_digest(file, "sha256").hexdigest()
                    else:
                        self.contents[path] = file.read()
                        self.digests[path] = hashlib.sha256(self.contents[path]).hexdigest()
            except OSError:
                return False
        return True

    def _add_modules(self, folder: str) -> None:
        if folder not in self.plugin_folders:
            self.plugin_folders.add(folder)
            for _, path in zip(range(_MAX_MODULES), _modules_under(folder), strict=False):
                self._add(path)


def _modules_under(top: str) -> Iterator[str]:
    """The Python files that could be imported from a folder, the nearest first."""
    waiting, visited, searched = collections.deque([top]), set[str](), 0
    while waiting and searched < _MAX_ENTRIES_SEARCHED:
        folder = waiting.popleft()
        if os.path.realpath(folder) in visited:
            continue
        visited.add(os.path.realpath(folder))
        try:
            names = sorted(os.listdir(folder))
        except OSError:
            continue
        searched += len(names)
        if "pyvenv.cfg" in names and folder != top:
            continue
        for name in names:
            path = os.path.join(folder, name)
            if name.endswith(".py") and os.path.isfile(path):
                yield path
            elif name.isidentifier() and name != "__pycache__" and os.path.isdir(path):
                waiting.append(path)
