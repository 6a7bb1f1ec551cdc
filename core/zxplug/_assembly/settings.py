"""Checking a table of settings against a plugin's attrs class."""

import collections
import enum
import functools
import math
import os
import types
import typing
from collections import abc
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Literal, TypeVar

import attrs

from zxplug._assembly.machine_file import Table
from zxplug._errors import SettingError, suggest

RESERVED_KEYS = ("enabled", "path", "use")
_T = TypeVar("_T")
_SCALAR_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
# The concrete type that is built for each declared type.
_LISTS: dict[object, Any] = {kind: kind for kind in (list, tuple, set, frozenset, collections.deque)}
_LISTS |= {abc.Sequence: tuple, abc.MutableSequence: list, abc.Collection: tuple, abc.Iterable: tuple}
_LISTS |= {abc.Set: frozenset, abc.MutableSet: set}
_LONGEST_FILE_NAME, _LONGEST_PATH = 255, 4095
_folder: ContextVar[Path] = ContextVar("folder")


@attrs.frozen
class _NoSettings:
    pass


def plugin_settings(plugin: object, table: Table) -> Any:
    """The instance of the plugin's `Settings` that its table gives, or None if it has no such class."""
    cls = getattr(plugin, "Settings", _NoSettings)
    if cls is _NoSettings and len(table.values) == 1:  # only `enabled`, so there is nothing to check
        return None
    if not attrs.has(cls):
        raise table.error("", "the plugin's Settings must be an attrs class")
    if reserved := [key for key in RESERVED_KEYS if key in attrs.fields_dict(cls)]:
        raise table.error("", f"a setting cannot be named {reserved[0]!r}, which machine files use")
    checked = build_settings(cls, table)
    return None if cls is _NoSettings else checked


def build_settings(cls: type[_T], table: Table) -> _T:
    """An instance of `cls`. A `Path` setting is relative to the file that set it."""
    values = {key: value for key, value in table.values.items() if key not in RESERVED_KEYS}
    try:
        return _structure_class(values, cls, table)
    except SettingError as problem:
        raise table.error(problem.key, problem.problem) from None


def describe_type(kind: Any) -> str:
    arguments = typing.get_args(kind)
    if _is_literal(kind):
        return " or ".join(map(repr, arguments))
    if _is_union(kind):
        return " or ".join(describe_type(option) for option in arguments if option is not type(None))
    if _is_list(kind):
        return "a list"
    if attrs.has(kind) or _is_mapping(kind):
        return "a table"
    if isinstance(kind, enum.EnumType):
        return " or ".join(repr(member.value) for member in typing.cast(Any, kind))
    return _SCALAR_NAMES.get(kind, "a path" if kind is Path else str(getattr(kind, "__name__", kind)))


def settings_fields(cls: type) -> "dict[str, attrs.Attribute[Any]]":
    return {field.alias: field for field in attrs.fields(attrs.resolve_types(cls)) if field.init}


def _structure_class(values: Any, cls: type[_T], table: Table | None = None) -> _T:
    if isinstance(values, cls):
        return values
    _require(isinstance(values, Mapping), values, cls)
    fields = settings_fields(cls)
    arguments = {}
    for key, value in values.items():
        if key not in fields:
            raise SettingError(
                key, f"unknown setting{suggest(str(key), fields) if fields else '; it has none'}"
            )
        if table is not None:
            _folder.set(table.origin_of(key).folder)
        arguments[key] = _structure_at(key, value, fields[key].type or Any)
    for key, field in fields.items():
        if key not in arguments and field.default is attrs.NOTHING:
            raise SettingError(key, f"must be given, as {describe_type(field.type)}")
    try:
        return cls(**arguments)
    except (ValueError, TypeError) as problem:  # attrs validators
        message = str(problem.args[0]) if problem.args else "not allowed"
        key = next((key for key in arguments if f"'{key}'" in message), "")
        raise SettingError(key, message.removeprefix(f"'{key}' ")) from None


def _structure_at(key: str, value: Any, kind: Any) -> Any:
    try:
        if not hasattr(value, "readings"):
            return _structure(value, kind)
        # Text from a command line can be read in several ways. The first that fits the type is taken.
        problems = []
        for reading in value.readings():
            try:
                return _structure_at("", reading, kind)
            except SettingError as problem:
                problems.append(problem)
        raise max(problems, key=lambda problem: len(problem.key))  # the reading that came nearest
    except SettingError as problem:
        joint = "" if problem.key[:1] in ("", "[") else "."
        raise SettingError(f"{key}{joint}{problem.key}", problem.problem) from None
    except (ValueError, TypeError, OverflowError, ExceptionGroup):
        raise SettingError(key, f"must be {describe_type(kind)}, not {value!r}") from None


def _require(condition: bool, value: Any, kind: Any) -> None:
    if not condition:
        raise SettingError("", f"must be {describe_type(kind)}, not {value!r}")


def _structure_scalar(value: Any, kind: type) -> Any:
    accepted = (int, float) if kind is float else kind
    _require(isinstance(value, accepted) and isinstance(value, bool) == (kind is bool), value, kind)
    _require(not (isinstance(value, float) and math.isnan(value)), value, kind)
    return kind(value)


def _structure_literal(value: Any, kind: Any) -> Any:
    options = typing.get_args(kind)
    _require(any(value == option and type(value) is type(option) for option in options), value, kind)
    return value


def _structure_path(value: Any, kind: type) -> Path:
    _require(isinstance(value, str | os.PathLike), value, kind)
    _require("\0" not in str(value), value, kind)
    name = os.fsencode(value)
    if len(name) > _LONGEST_PATH or max(map(len, name.split(os.sep.encode()))) > _LONGEST_FILE_NAME:
        raise SettingError("", "that is too long for the name of a file")
    return Path(value) if value == "-" else _folder.get() / os.path.expanduser(value)


def _structure_union(value: Any, kind: Any) -> Any:
    options = [option for option in typing.get_args(kind) if option is not type(None)]
    if value is None and len(options) < len(typing.get_args(kind)):
        return None
    for option in options:
        try:
            return _structure_at("", value, option)
        except SettingError:
            if len(options) == 1:
                raise
    return _require(False, value, kind)


def _structure_list(value: Any, kind: Any) -> Any:
    _require(isinstance(value, list | tuple | set | frozenset | range | collections.deque), value, kind)
    container, kinds = typing.get_origin(kind) or kind, typing.get_args(kind) or (Any, ...)
    if container is not tuple or ... in kinds:
        kinds = kinds[:1] * len(value)
    elif len(kinds) != len(value):
        raise SettingError("", f"must be a list of {len(kinds)}, not {value!r}")
    pairs = enumerate(zip(value, kinds, strict=True))
    return _LISTS[container](_structure_at(f"[{index}]", *pair) for index, pair in pairs)


def _structure_mapping(value: Any, kind: Any) -> Any:
    _require(isinstance(value, Mapping), value, kind)
    item_kind = (typing.get_args(kind) or (str, Any))[1]
    return {key: _structure_at(key, item, item_kind) for key, item in value.items()}


def _is_literal(kind: Any) -> bool:
    origin: Any = typing.get_origin(kind)
    return origin is Literal


def _is_union(kind: Any) -> bool:
    return typing.get_origin(kind) in (typing.Union, types.UnionType)


def _is_list(kind: Any) -> bool:
    return (typing.get_origin(kind) or kind) in _LISTS


def _is_mapping(kind: Any) -> bool:
    return (typing.get_origin(kind) or kind) in (dict, Mapping, abc.MutableMapping)


_STRICT: dict[Callable[[Any], bool], Callable[[Any, Any], Any]] = {
    lambda kind: kind is Any: lambda value, kind: value,
    lambda kind: kind in _SCALAR_NAMES: _structure_scalar,
    lambda kind: kind is Path: _structure_path,
    attrs.has: _structure_class,
    _is_literal: _structure_literal,
    _is_union: _structure_union,
    _is_list: _structure_list,
    _is_mapping: _structure_mapping,
}


def _structure(value: Any, kind: Any) -> Any:
    """Convert a value. Only rare types go to cattrs, which reads "false" as true and is slow to import."""
    for applies, structure in _STRICT.items():
        if applies(kind):
            return structure(value, kind)
    return _converter().structure(value, kind)


@functools.cache
def _converter() -> Any:
    import cattrs  # here, to keep it out of most start-ups

    converter = cattrs.BaseConverter(detailed_validation=False)
    for scalar in _SCALAR_NAMES:  # a NewType or a subclass is checked as its base type
        converter.register_structure_hook(scalar, _structure_scalar)
    converter.register_structure_hook(Path, _structure_path)
    for applies in (attrs.has, _is_literal, _is_union, _is_list, _is_mapping):
        converter.register_structure_hook_func(applies, _structure)
    return converter
