"""A plugin's state as JSON values, and back. Reading imports nothing and runs no code that a file names.

A value that JSON has no form for becomes {"KIND": its contents}.
"""

import base64
import collections
import dataclasses
import datetime
import enum
import inspect
import sys
from array import array
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import attrs

from zxplug import Error

_BINARY: dict[str, Any] = {"bytes": bytes, "bytearray": bytearray}
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_MAPPINGS: dict[str, Any] = {
    "dict": dict,
    "Counter": collections.Counter,
    "OrderedDict": collections.OrderedDict,
}
_DEFAULT_FACTORIES = {kind.__name__: kind for kind in (int, float, bool, str, bytes, list, set, dict)}
_WRITTEN_AS_TEXT: dict[type, Any] = {  # each with the function that reads its `str`
    complex: complex,
    Fraction: lambda text: Fraction(*map(int, text.split("/"))),  # "1e999999999" would take for ever
    datetime.date: datetime.date.fromisoformat,
    datetime.datetime: datetime.datetime.fromisoformat,
    Decimal: Decimal,
}
_TEXT_READERS = {kind.__name__: read for kind, read in _WRITTEN_AS_TEXT.items()}
_MOST_DECIMAL_BITS = 2000  # Python refuses to write a much longer number in decimal


def encode(value: Any, met: dict[str, type]) -> Any:
    """`value` as JSON values. Each class that it names is added to `met`."""
    kind = type(value)
    if kind is int and value.bit_length() > _MOST_DECIMAL_BITS:
        return {"hex": hex(value)}
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is list:
        return [encode(each, met) for each in value]
    if kind in _BINARY.values():
        return {kind.__name__: base64.b64encode(value).decode()}
    if kind in _COLLECTIONS.values():
        return {kind.__name__: encode(list(value), met)}
    if kind in _MAPPINGS.values():
        return {kind.__name__: encode([list(item) for item in value.items()], met)}
    if kind is collections.defaultdict and value.default_factory in _DEFAULT_FACTORIES.values():
        return {"defaultdict": [value.default_factory.__name__, encode(dict(value), met)]}
    if kind is SimpleNamespace:
        return {"namespace": encode(vars(value), met)}
    if kind in _WRITTEN_AS_TEXT:
        return {kind.__name__: str(value)}
    if isinstance(value, Path):
        return {"path": str(value)}
    if kind is range:
        return {"range": [value.start, value.stop, value.step]}
    if kind is array:
        return {"array": [value.typecode, value.tolist()]}
    if kind is collections.deque:
        return {"deque": encode([list(value), value.maxlen], met)}
    if kind.__module__ == "numpy" and hasattr(value, "dtype") and value.dtype.kind in "biuf":
        return {"numpy": [value.dtype.name, value.tolist()]}
    if not _is_record(kind):
        raise Error(f"a file cannot hold a {kind.__name__}")
    met[_name_of(kind)] = kind
    if _is_plain_class(kind):
        contents: Any = vars(value)
    else:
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
    if kind in _MAPPINGS:
        return _MAPPINGS[kind](dict(contents))
    if kind in _TEXT_READERS:
        return _TEXT_READERS[kind](contents)
    match kind:
        case "hex":
            return int(contents, 16)
        case "defaultdict":
            return collections.defaultdict(_DEFAULT_FACTORIES[contents[0]], contents[1])
        case "namespace":
            return SimpleNamespace(**contents)
        case "path":
            return Path(contents)
        case "range":
            return range(*contents)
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
    """The class's name and fields, so that one that has changed since saving is not filled wrongly."""
    if issubclass(kind, enum.Enum) or _is_plain_class(kind):
        return kind.__name__
    return f"{kind.__name__}({', '.join(_fields(kind))})"


def _is_record(kind: type) -> bool:
    return _has_declared_contents(kind) or _is_plain_class(kind)


def _is_plain_class(kind: type) -> bool:
    """Whether it is a hand-written holder of values: it has its own `==`, and all it holds is in `vars`."""
    members = {name for base in kind.__mro__[:-1] for name in vars(base)}
    special = {"__new__", "__del__", "__slots__"}
    return (
        {"__eq__", "__dict__"} <= members and members.isdisjoint(special) and not _has_declared_contents(kind)
    )


def _has_declared_contents(kind: type) -> bool:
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
    if _is_plain_class(kind):
        vars(record).update(contents)
        return record
    for name, value in zip(_fields(kind), contents, strict=True):
        object.__setattr__(record, name, value)
    return record
