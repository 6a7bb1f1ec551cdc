"""The copy of a batch's files, laid out in a temporary folder as they lie on the driver's disk."""

import contextlib
import json
import os
import tempfile
import warnings
from pathlib import Path, PurePath

import zxplug
from zxplug_batch._copy import FileCopy
from zxplug_batch._recipe import Recipe
from zxplug_batch._renaming import rename_files, rename_within


class Workspace:
    """`recipe` names the copies, and workers run in `folder`.

    `parent` is where a cluster's worker keeps its files. Without one this is the driver's own computer:
    workers then stay in the real working directory, and everything that was not copied is linked in, so that
    a plugin still finds the data files beside it.
    """

    def __init__(self, recipe: Recipe, copy: FileCopy, parent: str | None = None) -> None:
        self._copy = copy
        try:
            self._temporary = tempfile.TemporaryDirectory(prefix="zxplug-", dir=parent)
            self.root = os.path.realpath(self._temporary.name)
            self._laid_out = {path: self._relocated_contents(path) for path in copy.contents}
            self._lay_out()
            if parent is None:
                self._link_the_rest()
            else:
                os.makedirs(self._place(copy.folder), exist_ok=True)
        except OSError as problem:
            raise zxplug.Error(f"cannot make a temporary copy of the plugins: {problem.strerror}") from None
        self.recipe = rename_files(recipe, self._relocate)
        self.folder = copy.folder if parent is None else self._place(copy.folder)

    def _place(self, path: str) -> str:
        return os.path.join(self.root, *PurePath(path).parts[1:])

    def _relocate(self, name: str) -> str:
        path = self._copy.spellings.get(name)
        too_large = path in self._copy.digests and path not in self._copy.contents
        return name if path is None or too_large else self._place(path)

    def _relocated_contents(self, path: str) -> bytes:
        """The file's bytes. In a machine file, absolute paths are changed to lead to the copies."""
        data = self._copy.contents[path]
        document = self._copy.toml(path) if path.lower().endswith(".toml") else None
        texts: list[str] = []
        rename_within(document, lambda text: texts.append(text) or text)  # type: ignore[func-returns-value]
        for name in texts:
            if os.path.isabs(os.path.expanduser(name)) and self._relocate(name) != name:
                text, new = zxplug.decode_text(data), json.dumps(self._relocate(name), ensure_ascii=False)
                data = (
                    text.replace(json.dumps(name, ensure_ascii=False), new).replace(f"'{name}'", new).encode()
                )
        return data

    def _lay_out(self) -> None:
        for path, data in self._laid_out.items():
            os.makedirs(os.path.dirname(self._place(path)), exist_ok=True)
            Path(self._place(path)).write_bytes(data)
        for link, target in self._copy.links.items():
            place = Path(self._place(link))
            place.parent.mkdir(parents=True, exist_ok=True)
            place.unlink(missing_ok=True)  # it may have been copied as one of another plugin's modules
            place.symlink_to(self._place(target))

    def _link_the_rest(self) -> None:
        for folder in {str(parent) for path in self._laid_out for parent in PurePath(path).parents}:
            with contextlib.suppress(OSError):  # the folder is private, or this system has no links
                for name in {*os.listdir(folder)} - {*os.listdir(self._place(folder)), "__pycache__"}:
                    os.symlink(os.path.join(folder, name), os.path.join(self._place(folder), name))

    def import_path(self, folders: list[str]) -> list[str]:
        """`folders`, with the copy of each that holds a plugin put before the original."""
        path = []
        for folder in map(os.path.abspath, folders):
            if (real := os.path.realpath(folder)) in self._copy.plugin_folders:
                path.append(self._place(real))
            path.append(folder)
        return path

    def original(self, place: str) -> str:
        """The driver's path for a path in the workspace."""
        return os.path.join(PurePath(self._copy.folder).anchor, os.path.relpath(place, self.root))

    def with_original_names(self, message: str) -> str:
        return message.replace(os.path.join(self._place(self._copy.folder), ""), "").replace(self.root, "")

    def write_back(self) -> list[str]:
        """Put each file that a plugin has written here in its real place, and return those paths."""
        written = []
        for folder, subfolders, names in os.walk(self.root):
            subfolders[:] = [name for name in subfolders if name != "__pycache__"]
            for place in (Path(folder, name) for name in names):
                path = self.original(str(place))
                try:
                    if not place.is_symlink() and (data := place.read_bytes()) != self._laid_out.get(path):
                        os.makedirs(os.path.dirname(path), exist_ok=True)
                        zxplug.write_file(path, data)
                        written.append(path)
                except (OSError, zxplug.Error) as problem:
                    warnings.warn(f"a plugin's file is lost: {problem}", zxplug.FileWarning, stacklevel=1)
        return written

    def close(self) -> None:
        self._temporary.cleanup()
