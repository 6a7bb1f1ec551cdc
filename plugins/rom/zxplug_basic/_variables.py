"""Variables as BASin lists them, one to a `Var` row, and as they lie in memory."""

import math
import re
import struct
from collections.abc import Iterator
from fractions import Fraction

from zxplug_basic._charset import NUMBER_SIZE
from zxplug_basic._source import SourceLine, encode
from zxplug_basic._spelling import quoted
from zxplug_number import Number, NumberTooBig

# The top three bits of a variable's first byte; the others are its first letter.
_STRING, _NUMBER, _NUMBERS, _LONG_NAME, _CHARACTERS, _LOOP = range(0x40, 0x100, 0x20)
_LETTER = 0x1F
_LAST_OF_NAME = 0x80
_LOOP_PLACE = struct.Struct("<HB")  # the line and statement to go back to
_LARGEST = 0xFFFF
_FULL_FORM = ".0"  # marks a small whole number that is stored with an exponent

_ROW = re.compile(
    r" *(?P<name>[a-z][a-z0-9 ]*+)\$? *: *(?P<kind>[a-z]+) *(?:\((?P<sizes>[^)]*)\) *)?= *(?P<value>.*)",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"[-+]?(?:[0-9]{1,80}(?:\.[0-9]{0,80})?|\.[0-9]{1,80})(?:[Ee][-+]?[0-9]{1,3})?")
_BETWEEN_STRINGS = re.compile('" *, *"')
_NAME = re.compile(rb"[a-z0-9]*[\xb0-\xb9\xe1-\xfa]")  # after its first letter


def read_variable(row: SourceLine, start: int) -> bytes:
    found = _ROW.fullmatch(row.text, start)
    if found is None:
        raise row.error(start, "expected a variable, as in 'Var n: Num = 3'")
    name, kind = found["name"].replace(" ", "").lower().encode(), found["kind"].lower()
    if kind not in ("num", "numfor", "numarray", "str", "strarray", "bytes"):
        raise row.error(found.start("kind"), "expected Num, NumFOR, NumArray, Str or StrArray")
    if name[1:] and kind not in ("num", "bytes"):
        raise row.error(found.start("name"), f"the name of a {found['kind']} is one letter")
    if kind.endswith("array") != (found["sizes"] is not None):
        raise row.error(found.end("kind"), "an array, and only an array, has sizes in brackets")
    try:
        return _encode(name, kind, found["sizes"], found["value"])
    except ValueError as problem:
        raise row.error(found.start("value"), str(problem)) from None


def _encode(name: bytes, kind: str, sizes: str, value: str) -> bytes:
    letter = name[0] & _LETTER
    if kind == "bytes":
        return encode(_unquoted(value))
    if kind == "str":
        return _with_length(_STRING | letter, encode(_unquoted(value)))
    if kind == "num" and name[1:]:
        return bytes([_LONG_NAME | letter, *name[1:-1], name[-1] | _LAST_OF_NAME]) + _numbers(value, 1)
    if kind == "num":
        return bytes([_NUMBER | letter]) + _numbers(value, 1)
    if kind == "numfor":
        _numbers(value, 5)
        numbers, line, statement = value.rsplit(",", 2)
        place = _LOOP_PLACE.pack(_whole(line, 0, _LARGEST), _whole(statement, 0, 0xFF))
        return bytes([_LOOP | letter]) + _numbers(numbers, 3) + place
    dimensions = [_whole(size, 1, _LARGEST) for size in sizes.split(",", 0xFE)]
    shape, count = struct.pack(f"<B{len(dimensions)}H", len(dimensions), *dimensions), math.prod(dimensions)
    if count > _LARGEST:
        raise ValueError("this array is too large for any Spectrum")
    if kind == "numarray":
        return _with_length(_NUMBERS | letter, shape + _numbers(value, count))
    text = _unquoted(value)
    if len(text) != count:  # written by hand, a string to each row
        rows = _BETWEEN_STRINGS.split(text)
        text = (
            "".join(row.ljust(dimensions[-1]) for row in rows)
            if len(rows) * dimensions[-1] == count
            else text
        )
    if len(text) != count:
        raise ValueError(f"expected {count:,} characters for this array, not {len(text):,}")
    return _with_length(_CHARACTERS | letter, shape + encode(text))


def _unquoted(value: str) -> str:
    """A quote within it is written once."""
    if len(value) < 2 or value[0] != '"' or value[-1] != '"':
        raise ValueError("expected a string in quotes")
    return value[1:-1]


def _with_length(first: int, data: bytes) -> bytes:
    if len(data) > _LARGEST:
        raise ValueError("this variable is too large for any Spectrum")
    return struct.pack("<BH", first, len(data)) + data


def _numbers(text: str, count: int) -> bytes:
    items = [item.strip(" ") for item in text.split(",")]
    if len(items) != count or not all(map(_DECIMAL.fullmatch, items)):
        raise ValueError("expected a number" if count == 1 else f"expected {count:,} numbers")
    try:
        return b"".join(map(_read_number, items))
    except NumberTooBig:
        raise ValueError("number too big") from None


def _read_number(text: str) -> bytes:
    number = Number(Fraction(text))
    return bytes(number.full_form() if text.endswith(_FULL_FORM) else number)


def _whole(text: str, lowest: int, highest: int) -> int:
    if not re.fullmatch(" *[0-9]{1,5} *", text) or not lowest <= int(text) <= highest:
        raise ValueError(f"expected a whole number from {lowest} to {highest:,}")
    return int(text)


def list_variables(data: bytes) -> Iterator[str]:
    """What is no variable, such as machine code that was hidden among them, is given as bytes."""
    start = 0
    while start < len(data):
        try:
            row, size = _decode(data[start:])
        except (ValueError, struct.error):
            row, size = f"rest: Bytes = {quoted(data[start:])}", len(data)
        yield f"Var {row}"
        start += size


def number_names(data: bytes) -> list[str]:
    return [found[1] for row in list_variables(data) if (found := re.match(r"Var (\w+): Num ", row))]


def _decode(data: bytes) -> tuple[str, int]:
    """The first variable in `data`, and its size. Raises ValueError or struct.error if it is none."""
    kind, name = data[0] & ~_LETTER, chr(_NUMBER | data[0] & _LETTER)
    if kind < _STRING or not "a" <= name <= "z":
        raise ValueError
    if kind == _NUMBER:
        return f"{name}: Num = {_listed(data[1:], 1)}", 1 + NUMBER_SIZE
    if kind == _LONG_NAME:
        if not (rest := _NAME.match(data, 1)):
            raise ValueError
        name += "".join(chr(code & ~_LAST_OF_NAME) for code in rest[0])
        return f"{name}: Num = {_listed(data[rest.end() :], 1)}", rest.end() + NUMBER_SIZE
    if kind == _LOOP:
        end = 1 + 3 * NUMBER_SIZE
        line, statement = _LOOP_PLACE.unpack_from(data, end)
        return f"{name}: NumFOR = {_listed(data[1:], 3)}, {line}, {statement}", end + _LOOP_PLACE.size
    (length,) = struct.unpack_from("<H", data, 1)
    (body,) = struct.unpack_from(f"{length}s", data, 3)
    if kind == _STRING:
        return f"{name}$: Str = {quoted(body)}", 3 + length
    (rank,) = struct.unpack_from("B", body)
    dimensions, elements = struct.unpack_from(f"<{rank}H", body, 1), body[1 + 2 * rank :]
    count, sizes = math.prod(dimensions), ", ".join(map(str, dimensions))
    if not rank or not count or len(elements) != count * (NUMBER_SIZE if kind == _NUMBERS else 1):
        raise ValueError
    if kind == _NUMBERS:
        return f"{name}: NumArray({sizes}) = {_listed(elements, count)}", 3 + length
    return f"{name}$: StrArray({sizes}) = {quoted(elements)}", 3 + length


def _listed(data: bytes, count: int) -> str:
    fields = struct.unpack_from(f"{NUMBER_SIZE}s" * count, data)
    numbers = [Number.from_bytes(field) for field in fields]
    if any(number.is_short and bytes(Number(int(number))) != bytes(number) for number in numbers):
        raise ValueError  # no value that BASIC would have stored
    return ", ".join(map(_write_number, numbers))


def _write_number(number: Number) -> str:
    could_be_short = not number.is_short and Number(number.as_fraction()).is_short
    return f"{number}{_FULL_FORM}" if could_be_short else str(number)
