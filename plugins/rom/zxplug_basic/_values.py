"""`machine.basic.variables`: the variables in memory, as a mapping of Python values."""

import contextlib
import math
import numbers
import re
import struct
from collections.abc import Iterator, MutableMapping
from typing import Any

import attrs

import zxplug_charset
from zxplug import Error, Machine, printable, suggest
from zxplug_basic import _variables as layout
from zxplug_basic._charset import NUMBER_SIZE
from zxplug_basic._numbers import python_number
from zxplug_basic._pausing import (
    finish_assignment,
    finish_statement,
    in_hook,
    is_assigning,
    is_in_statement,
    looking_ahead,
)
from zxplug_basic._workspace import program_in
from zxplug_display import html_table
from zxplug_number import Number
from zxplug_spectrum import Spectrum, sysvars

_KEY = re.compile(r"[a-z]\$?(\(\))?|[a-z][a-z0-9]+")
_LENGTH_AND_NAME = 3  # the bytes before a string's characters or an array's shape


class MissingVariableError(Error, KeyError):
    __str__ = Error.__str__  # a KeyError would put its message in quotes


@attrs.frozen
class _Stored:
    """A variable's bytes, and how far they lie from VARS."""

    offset: int
    data: bytes

    @property
    def kind(self) -> int:
        return layout.kind_of(self.data)

    @property
    def shape(self) -> tuple[int, ...]:
        return struct.unpack_from(f"<{self.data[_LENGTH_AND_NAME]}H", self.data, _LENGTH_AND_NAME + 1)

    @property
    def value_at(self) -> int:
        """Where the number, the characters or the elements start in `data`."""
        if self.kind in (layout.NUMBERS, layout.CHARACTERS):
            return _LENGTH_AND_NAME + 1 + 2 * len(self.shape)
        if self.kind == layout.LONG_NAME:
            return len(self.data) - NUMBER_SIZE
        return _LENGTH_AND_NAME if self.kind == layout.STRING else 1


class Variables(MutableMapping[str, Any]):
    """Keys are "total" for a number, "a$" for a string, and "m()" or "t$()" for an array, in any letter case.

    An array is read as a NumPy copy, so assign it back to change it. Its index 0 is BASIC's 1.
    """

    def __init__(self, machine: Machine, spectrum: Spectrum) -> None:
        self._machine = machine
        self._spectrum = spectrum
        self._waiting: dict[str, bytes] = {}  # changes to make when the statement ends

    def __iter__(self) -> Iterator[str]:
        return iter(self._all())

    def __len__(self) -> int:
        return len(self._all())

    def __repr__(self) -> str:
        return f"<BASIC variables {dict(self)}>"

    def __str__(self) -> str:
        return "\n".join(f"{name} = {value!r}" for name, value in self.items())

    def _repr_html_(self) -> str:
        return html_table(("variable", "value"), [(name, repr(value)) for name, value in self.items()])

    def __getitem__(self, name: str) -> Any:
        stored = self._find(name)
        data = stored.data[stored.value_at :]
        if stored.kind == layout.NUMBERS or (stored.kind == layout.CHARACTERS and stored.shape[1:]):
            return _read_array(stored, data)
        if stored.kind in (layout.STRING, layout.CHARACTERS):
            return zxplug_charset.decode(data)
        return python_number(data[:NUMBER_SIZE])

    def __setitem__(self, name: str, value: Any) -> None:
        key = _key(name)
        if not _KEY.fullmatch(key):
            raise Error(f'{name!r} is not the name of a variable, such as "total", "a$", "m()" or "t$()"')
        if not self._spectrum.workspace.is_set_up:
            raise Error(f"{self._machine.name} is not running BASIC; load a program or boot it first")
        try:
            data = _encode(key, value)
        except ValueError as problem:
            raise Error(f"cannot assign {key}: {problem}") from None
        self._store(key, data)

    def __delitem__(self, name: str) -> None:
        self._find(name)
        self._store(_key(name), b"")

    def _store(self, key: str, data: bytes) -> None:
        """`data` is the whole new variable, or empty to delete it."""
        machine, spectrum = self._machine, self._spectrum
        finish_assignment(machine, spectrum)
        old, new = self._replacement(key, data)
        if len(new) == len(old.data) or not is_in_statement(machine, spectrum):
            self._replace(old, new)
            return
        # While the statement is finished, a frame hook may assign again. That waits its turn here.
        is_first, self._waiting[key] = not self._waiting, data
        if is_first:
            try:
                finish_statement(machine, spectrum)
            finally:
                waiting, self._waiting = self._waiting, {}
            for change in waiting.items():
                self._replace(*self._replacement(*change))

    def _all(self) -> dict[str, _Stored]:
        machine, spectrum = self._machine, self._spectrum
        with looking_ahead(machine) if is_assigning(machine, spectrum) else contextlib.nullcontext():
            finish_assignment(machine, spectrum)
            area = program_in(machine, spectrum).variables
        found: dict[str, _Stored] = {}
        for offset, name, data in layout.stored_variables(area):
            stored = _Stored(offset, data)
            is_text = stored.kind in (layout.STRING, layout.CHARACTERS)
            # DIM a$(10) makes one string of a fixed length.
            is_array = stored.kind == layout.NUMBERS or (
                stored.kind == layout.CHARACTERS and stored.shape[1:]
            )
            found.setdefault(name + "$" * is_text + "()" * bool(is_array), stored)
        return found

    def _find(self, name: str) -> _Stored:
        stored, key = self._all(), _key(name)
        if key not in stored:
            raise MissingVariableError(f"BASIC has no variable {name!r}{suggest(key, stored)}")
        return stored[key]

    def _replacement(self, key: str, data: bytes) -> tuple[_Stored, bytes]:
        """The bytes that must go, and those that take their place, if `data` is the whole new variable."""
        memory, stored = self._machine.memory, self._all()
        # A string and an array of strings cannot share a letter.
        old = stored.get(key) or ("$" in key and (stored.get(key[:2]) or stored.get(f"{key[:2]}()")))
        if not old:
            return _Stored(memory.word(sysvars.E_LINE) - 1 - memory.word(sysvars.VARS), b""), data
        if not data:
            return old, data
        if old.kind == layout.LOOP:  # it keeps its limit and step
            return old, old.data[:1] + data[1:] + old.data[len(data) :]
        if old.kind == layout.CHARACTERS and key in stored and key.endswith("$"):  # padded or cut, as by LET
            length = old.shape[0]
            return old, old.data[: old.value_at] + data[_LENGTH_AND_NAME:].ljust(length)[:length]
        return old, data

    def _replace(self, old: _Stored, new: bytes) -> None:
        start = self._machine.memory.word(sysvars.VARS) + old.offset
        if len(new) != len(old.data) and self._has_pending_string(start):
            raise Error("a variable cannot be added or resized in the middle of an expression with strings")
        self._spectrum.workspace.splice(start, start + len(old.data), new)

    def _has_pending_string(self, start: int) -> bool:
        """Whether the calculator stack may hold the address of a string that lies beyond `start`."""
        bottom, end = map(self._machine.memory.word, (sysvars.STKBOT, sysvars.STKEND))
        entries = (
            self._machine.bus.peek_range(entry, NUMBER_SIZE) for entry in range(bottom, end, NUMBER_SIZE)
        )
        places = (struct.unpack("<xHH", entry) for entry in entries)
        return in_hook(self._machine) and any(start <= at < at + length <= bottom for at, length in places)


def _key(name: str) -> str:
    return name.replace(" ", "").lower() if isinstance(name, str) else ""


def _read_array(stored: _Stored, data: bytes) -> Any:
    import numpy as np

    is_text = stored.kind == layout.CHARACTERS
    size = stored.shape[-1] if is_text else NUMBER_SIZE
    elements = [data[start : start + size] for start in range(0, len(data), size)]
    if is_text:
        return np.array([zxplug_charset.decode(each) for each in elements]).reshape(stored.shape[:-1])
    return np.array([python_number(each) for each in elements], float).reshape(stored.shape)


def _encode(key: str, value: Any) -> bytes:
    """A whole variable as it lies in memory. Raises ValueError if the value does not suit the name."""
    name = key.rstrip("$()").encode()
    if key.endswith("$"):
        return layout.store_string(name, _text(value))
    if not key.endswith("()"):
        return layout.store_number(name, _number(value))
    import numpy as np

    array = np.asarray(value, dtype=object)
    if not array.ndim or not 0 < array.size <= 0xFFFF:
        raise ValueError("an array needs a list or a NumPy array, with 1 to 65,535 elements")
    if "$" not in key:
        return layout.store_array(layout.NUMBERS, name, array.shape, b"".join(map(_number, array.flat)))
    rows = [_text(each) for each in array.flat]
    width = max(1, *map(len, rows))
    elements = b"".join(row.ljust(width) for row in rows)
    return layout.store_array(layout.CHARACTERS, name, (*array.shape, width), elements)


def _number(value: Any) -> bytes:
    if getattr(value, "shape", None) == ():  # one of NumPy's scalars
        value = value.item()
    if not isinstance(value, numbers.Real) or (isinstance(value, float) and math.isnan(value)):
        raise ValueError(f"{printable(repr(value)[:40])} is not a number")
    return bytes(Number(value))  # type: ignore[arg-type]


def _text(value: Any) -> bytes:
    if isinstance(value, bytes | bytearray):
        return bytes(value)
    if not isinstance(value, str):
        raise ValueError(f"{printable(repr(value)[:40])} is not a string")
    codes = zxplug_charset.encode(value)
    for character, code in zip(value, codes, strict=True):
        if code == ord("?") and character != "?":
            raise ValueError(f"'{printable(character)}' is not in the Spectrum's character set")
    return codes
