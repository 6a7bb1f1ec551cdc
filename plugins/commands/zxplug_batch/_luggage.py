"""The files that a batch's options name: plugins, machine files, and what those and the settings refer to.

They decide whether the options have changed, and they travel to a cluster's workers.
"""

import ast
import os
import re
import tomllib
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import Any

import attrs

import zxplug
from zxplug_batch._recipe import Recipe

MAX_LUGGAGE_BYTES = 64 << 20
_ITEM = re.compile(r"""[^\s,\[\]"'](?:[^,\[\]"']*[^\s,\[\]"'])?""")  # of a value as --set takes it


def named_files(recipe: Recipe) -> list[str]:
    """Their absolute paths."""
    waiting: list[str] = []
    _rename(recipe, _noting(waiting))
    found: set[str] = set()
    while waiting:
        path = _absolute(waiting.pop())
        if path not in found and os.path.isfile(path):
            found.add(path)
            waiting += _references(Path(path))
    return sorted(found)


@attrs.frozen
class Luggage:
    recipe: Recipe
    folder: str  # the driver's working directory
    files: dict[str, bytes]

    @classmethod
    def pack(cls, recipe: Recipe, paths: list[str]) -> "Luggage":

        files = {_unrooted(path): zxplug.read_file(path, MAX_LUGGAGE_BYTES) for path in paths}
        return cls(recipe, _unrooted(os.getcwd()), files)

    def unpack(self, root: str) -> tuple[Recipe, str]:
        """Lay the files out under `root` as they lie at the driver. Gives the recipe and folder to use."""
        for name, data in self.files.items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_bytes(data)
        Path(root, self.folder).mkdir(parents=True, exist_ok=True)

        def relocate(name: str) -> str:
            travelled = os.path.isabs(name) and _unrooted(os.path.normpath(name)) in self.files
            return os.path.join(root, _unrooted(name)) if travelled else name

        return _rename(self.recipe, relocate), os.path.join(root, self.folder)


def _absolute(name: str) -> str:
    return os.path.abspath(os.path.expanduser(name))


def _unrooted(path: str) -> str:
    return PurePath(*PurePath(path).parts[1:]).as_posix()


def _noting(names: list[str]) -> Callable[[str], str]:
    def note(name: str) -> str:
        names.append(name)
        return name

    return note


def _rename(recipe: Recipe, rename: Callable[[str], str]) -> Recipe:
    """Pass everything that might be a file's name through `rename`."""
    if isinstance(recipe.settings, dict):
        settings = _rename_within(recipe.settings, rename)
    else:
        settings = tuple(
            key + equals + _ITEM.sub(lambda item: rename(item[0]), value)
            for key, equals, value in (setting.partition("=") for setting in recipe.settings)
        )
    machine, plugins = _rename_within((recipe.machine, recipe.plugins), rename)
    return attrs.evolve(recipe, machine=machine, plugins=plugins, settings=settings)


def _rename_within(value: Any, rename: Callable[[str], str]) -> Any:
    if isinstance(value, str | os.PathLike):
        return rename(os.fspath(value))
    if isinstance(value, dict):
        return {key: _rename_within(item, rename) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_rename_within(item, rename) for item in value)
    return value


def _references(file: Path) -> list[str]:
    """What `file` may refer to. Whatever is wrong with it is reported when a machine is assembled."""
    names: list[str] = []
    try:
        if file.suffix.lower() == ".py":
            return [str(path) for path in _imported(file)]
        if file.suffix.lower() == ".toml":
            _rename_within(tomllib.loads(zxplug.decode_text(zxplug.read_file(file))), _noting(names))
    except (zxplug.Error, SyntaxError, ValueError, RecursionError):
        return []
    return [os.path.join(file.parent, os.path.expanduser(name)) for name in names if "\0" not in name]


def _imported(file: Path) -> Iterator[Path]:
    """The modules and packages beside `file` that it imports."""
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(zxplug.read_file(file))
    for node in ast.walk(tree):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and node.module:
            names = [node.module]
        for top in (name.partition(".")[0] for name in names):
            yield file.with_name(f"{top}.py")
            if (file.with_name(top) / "__init__.py").is_file():
                yield from file.with_name(top).rglob("*.py")
