"""Machine files: finding them, following `extends`, and remembering where each value came from."""

import functools
import importlib
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from zxplug._errors import Error, suggest
from zxplug._files import decode_text, printable, read_file

BUILTIN_FOLDER = Path(importlib.import_module("zxplug_machines").__path__[0])
_MAX_BYTES = 1 << 20
_TOP_KEYS = ("extends", "description", "clock", "plugins")
_SOURCE_KEYS = ("path", "use")


@attrs.frozen
class Origin:
    """Where a value was written, for messages, and the folder that its relative paths start from."""

    label: str
    folder: Path

    @property
    def built_in(self) -> bool:
        return self.folder == BUILTIN_FOLDER


@attrs.define
class Table:
    """One table of settings, merged over every file that contributes to it."""

    key: str
    origin: Origin
    values: dict[str, Any] = attrs.Factory(dict)
    origins: dict[str, Origin] = attrs.Factory(dict)

    def set(self, key: str, value: Any, origin: Origin) -> None:
        self.values[key] = value
        self.origins[key] = origin

    def origin_of(self, key: str) -> Origin:
        return self.origins.get(key.partition(".")[0].partition("[")[0], self.origin)

    def chosen(self) -> frozenset[str]:
        return frozenset(key for key, origin in self.origins.items() if not origin.built_in)

    def error(self, key: str, problem: str) -> Error:
        if self.origin_of(key).label:
            where = f"{self.origin_of(key).label}: {self.key}{'.' * bool(key)}{key}: "
        else:  # the caller added this plugin, so there is no file or key to name
            setting = f"{key}: " if key and key not in _SOURCE_KEYS else ""
            where = f"plugin {self.key.partition('.')[2]!r}: {setting}"
        return Error(printable(where + problem))


@attrs.define
class Config:
    name: str
    clock: Table
    description: str = ""
    plugins: dict[str, Table] = attrs.Factory(dict)

    def merge_plugin(self, name: str, values: Mapping[str, Any], origin: Origin) -> None:
        if not name or not name.isprintable():
            raise Error(f"{origin.label or 'plugins'}: plugins.{name!r}: that cannot be a plugin's name")
        if all(key in values for key in _SOURCE_KEYS):
            raise Error(f"{origin.label}: plugins.{name}: give path or use, not both")
        table = self.plugins.get(name)
        # A new `path` or `use` is another plugin with other settings, so drop the inherited ones.
        if table is None or any(
            key in values and values[key] != table.values.get(key) for key in _SOURCE_KEYS
        ):
            table = self.plugins[name] = Table(f"plugins.{name}", origin)
        for key, value in {"enabled": True, **values}.items():
            table.set(key, value, origin)
        for key, kind in (("enabled", bool), ("path", str), ("use", str)):
            if not isinstance(table.values.get(key, kind()), kind):
                expected = "true or false" if kind is bool else "text"
                raise table.error(key, f"must be {expected}, not {table.values[key]!r}")
        if table.values.get("path") == "" or "\0" in table.values.get("path", ""):
            raise table.error("path", "that is not the name of a file")


@functools.cache
def builtin_machines() -> Mapping[str, Path]:
    return {path.stem: path for path in sorted(BUILTIN_FOLDER.glob("[!_]*.toml"))}


def read_config(source: str | os.PathLike[str]) -> Config:
    """The machine that a built-in name or a path describes, with everything that it extends."""
    path = _locate(os.fspath(source), Path(), "")
    config = Config(path.stem, Table("clock", Origin(_label(path), path.parent)))
    _merge_file(config, BUILTIN_FOLDER / "_every_machine.toml", ())
    _merge_file(config, path, ())
    return config


def _locate(source: str, folder: Path, context: str) -> Path:
    known = builtin_machines()
    if source in known:
        return known[source]
    path = folder / os.path.expanduser(source)
    if os.path.exists(path):
        return path
    if path.suffix or os.sep in source:
        raise Error(printable(f"{context}{path}: no such machine file"))
    raise Error(f"{context}unknown machine {source!r}{suggest(source, known)}")


def _label(path: Path) -> str:
    return path.name if path.parent == BUILTIN_FOLDER else str(path)


@functools.lru_cache(maxsize=32)
def _parse(data: bytes) -> dict[str, Any]:
    text = decode_text(data)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:  # Python refuses to read a number of thousands of digits, and does not say where
        line = max(text.split("\n"), key=lambda line: max(map(len, re.findall("[0-9_]*", line))))
        raise ValueError(f"{line.partition('=')[0].strip():.60}: the number is too large") from None
    _check_numbers("", document)
    return document


def _check_numbers(key: str, value: object) -> None:
    if isinstance(value, dict):
        for name, item in value.items():
            _check_numbers(f"{key}.{name}" if key else name, item)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _check_numbers(f"{key}[{index}]", item)
    elif isinstance(value, int) and value.bit_length() > 128:
        raise ValueError(f"{key}: the number is too large")


def _merge_file(config: Config, path: Path, descendants: tuple[Path, ...]) -> None:
    label = _label(path)
    if any(path.samefile(other) for other in descendants):
        chain = " -> ".join(map(_label, (*descendants, path)))
        raise Error(f"{_label(descendants[-1])}: extends: the files form a cycle: {chain}")
    try:
        document = _parse(read_file(path, _MAX_BYTES))
    except (ValueError, RecursionError) as problem:
        raise Error(printable(f"{label}: not valid TOML: {problem}")) from None
    for key, value in document.items():
        if key not in _TOP_KEYS:
            hint = f"; a plugin's table is [plugins.{key}]" if isinstance(value, dict) else ""
            near = suggest(key, _TOP_KEYS)
            raise Error(printable(f"{label}: unknown key {key!r}{near if 'mean' in near else hint or near}"))
        _require_kind(label, key, value, dict if key in ("clock", "plugins") else str)
    if "extends" in document:
        parent = _locate(document["extends"], path.parent, f"{label}: extends: ")
        _merge_file(config, parent, (*descendants, path))
    origin = Origin(label, path.parent)
    config.description = document.get("description", "")
    for key, value in document.get("clock", {}).items():
        config.clock.set(key, value, origin)
    for name, values in document.get("plugins", {}).items():
        _require_kind(label, f"plugins.{name}", values, dict)
        config.merge_plugin(name, values, origin)


def _require_kind(label: str, key: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        expected = "a table" if kind is dict else "text"
        raise Error(printable(f"{label}: {key}: must be {expected}, not {value!r}"))
