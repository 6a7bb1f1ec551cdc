"""A plugin's state as JSON values, and back. Reading imports nothing and runs no code that a file names.

A value that JSON has no form for becomes {"KIND": its contents}.
"""

import base64
import collections
import dataclasses
import enum
import inspect
import sys
from array import array
from collections.abc import Mapping
from typing import Any, cast

import attrs

from zxplug import Error

_BINARY: dict[str, Any] = {"bytes": bytes, "bytearray": bytearray}
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}


def encode(value: Any, met: dict[str, type]) -> Any:
    """`value` as JSON values. Each class that it names is added to `met`."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is list:
        return [encode(each, met) for each in value]
    if kind in _BINARY.values():
        return {kind.__name__: base64.b64encode(value).decode()}
    if kind in _COLLECTIONS.values():
        return {kind.__name__: encode(list(value), met)}
    if kind is dict:
        return {"dict": encode([list(item) for item in value.items()], met)}
    if kind is array:
        return {"array": [value.typecode, value.tolist()]}
    if kind is collections.deque:
        return {"deque": encode([list(value), value.maxlen], met)}
    if kind.__module__ == "numpy" and hasattr(value, "dtype") and value.dtype.kind in "biuf":
        return {"numpy": [value.dtype.name, value.tolist()]}
    if not _is_record(kind):
        raise Error(f"a file cannot hold a {kind.__name__}")
    met[_name_of(kind)] = kind
    contents = value.value if isinstance(value, enum.Enum) else [getattr(value, n) for n in _fields(kind)]
    return {"class": [_name_of(kind), encode(contents, met)]}


def decode(value: Any, classes: Mapping[str, type]) -> Any:
    """The reverse of `encode`. The only classes that it makes objects of are `classes`."""
    if isinstance(value, list):
        return [decode(each, classes) for each in value]
    if not isinstance(value, dict):
        return value
    [(kind, contents)] = value.items()
    if kind in _BINARY:
        return _BINARY[kind](base64.b64decode(contents))
    contents = decode(contents, classes)
    match kind:
        case "dict":
            return dict(contents)
        case "array":
            return array(*contents)
        case "deque":
            return collections.deque(*contents)
        case "numpy":
            import numpy as np

            return np.array(contents[1], np.dtype(contents[0]).type)[()]
        case "class" if contents[0] in classes:
            return _record(classes[contents[0]], contents[1])
        case "class":
            raise Error(f"the plugin has no class {contents[0]}")
    return _COLLECTIONS[kind](contents)


def classes_of(plugin: object) -> dict[str, type]:
    """The classes that a plugin's state may be made of: those that its class or its package can name."""
    own = inspect.getmodule(plugin) or sys.modules["builtins"]
    package = own.__name__.partition(".")[0]
    modules = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] == package]
    found = [each for place in (*modules, own) for each in vars(place).values() if isinstance(each, type)]
    found += [each for place in (type(plugin), *found) for each in vars(place).values()]
    return {_name_of(each): each for each in found if isinstance(each, type) and _is_record(each)}


def _name_of(kind: type) -> str:
    """With its fields, so that a class that has changed since the file was saved is not filled wrongly."""
    return kind.__name__ if issubclass(kind, enum.Enum) else f"{kind.__name__}({', '.join(_fields(kind))})"


def _is_record(kind: type) -> bool:
    named_tuple = issubclass(kind, tuple) and hasattr(kind, "_fields")
    return named_tuple or issubclass(kind, enum.Enum) or attrs.has(kind) or dataclasses.is_dataclass(kind)


def _fields(kind: Any) -> list[str]:
    if issubclass(kind, tuple):
        return list(cast(Any, kind).__match_args__)
    return [field.name for field in (attrs.fields(kind) if attrs.has(kind) else dataclasses.fields(kind))]


def _record(kind: Any, contents: Any) -> Any:
    if issubclass(kind, enum.Enum):
        return kind(contents)
    if issubclass(kind, tuple):
        return kind(*contents)
    record = object.__new__(kind)  # without __init__, which may not take every field
    for name, value in zip(_fields(kind), contents, strict=True):
        object.__setattr__(record, name, value)
    return record
