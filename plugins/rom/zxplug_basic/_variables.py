"""Variables as BASin lists them, one to a `Var` row, and as they lie in memory."""

import contextlib
import math
import re
import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction

from zxplug_basic._charset import NUMBER_SIZE
from zxplug_basic._source import SourceLine, encode
from zxplug_basic._spelling import quoted
from zxplug_number import Number, NumberTooBig

# The top three bits of a variable's first byte; the others are its first letter.
STRING, NUMBER, NUMBERS, LONG_NAME, CHARACTERS, LOOP = range(0x40, 0x100, 0x20)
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
# BasinC writes a point in place of the E of an exponent: 1.5E-5 as 1.5.-5, and 1E-5 as 1.-5.
_POINT_FOR_E = re.compile(r"^([-+]?[0-9]+(?:\.[0-9]+|(?=\.-)))\.(?=-?[0-9])")
_HEXADECIMAL = re.compile(r"([-+]?)(?:0[xX]|\$)([0-9A-Fa-f]{1,32})")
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
    if kind == "bytes":
        return encode(_unquoted(value))
    if kind == "str":
        return store_string(name, encode(_unquoted(value)))
    if kind == "num":
        return store_number(name, _numbers(value, 1))
    if kind == "numfor":
        _numbers(value, 5)
        numbers, line, statement = value.rsplit(",", 2)
        place = _LOOP_PLACE.pack(_whole(line, 0, _LARGEST), _whole(statement, 0, 0xFF))
        return bytes([LOOP | name[0] & _LETTER]) + _numbers(numbers, 3) + place
    dimensions = [_whole(size, 1, _LARGEST) for size in sizes.split(",", 0xFE)]
    count = math.prod(dimensions)
    if count > _LARGEST:
        raise ValueError("this array is too large for any Spectrum")
    if kind == "numarray":
        return store_array(NUMBERS, name, dimensions, _numbers(value, count))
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
    return store_array(CHARACTERS, name, dimensions, encode(text))


def store_number(name: bytes, value: bytes) -> bytes:
    if name[1:]:
        return bytes([LONG_NAME | name[0] & _LETTER, *name[1:-1], name[-1] | _LAST_OF_NAME]) + value
    return bytes([NUMBER | name[0] & _LETTER]) + value


def store_string(name: bytes, text: bytes) -> bytes:
    return _with_length(STRING | name[0] & _LETTER, text)


def store_array(kind: int, name: bytes, dimensions: Sequence[int], elements: bytes) -> bytes:
    shape = struct.pack(f"<B{len(dimensions)}H", len(dimensions), *(size & _LARGEST for size in dimensions))
    return _with_length(kind | name[0] & _LETTER, shape + elements)


def _unquoted(value: str) -> str:
    """The text between the outer quotes. BASin does not double a quote within it."""
    if len(value) < 2 or value[0] != '"' or value[-1] != '"':
        raise ValueError("expected a string in quotes")
    return value[1:-1]


def _with_length(first: int, data: bytes) -> bytes:
    if len(data) > _LARGEST:
        raise ValueError("this variable is too large for any Spectrum")
    return struct.pack("<BH", first, len(data)) + data


def _numbers(text: str, count: int) -> bytes:
    items = [_as_decimal(item.strip(" ")) for item in text.split(",")]
    if len(items) != count or not all(map(_DECIMAL.fullmatch, items)):
        raise ValueError("expected a number" if count == 1 else f"expected {count:,} numbers")
    try:
        return b"".join(map(_read_number, items))
    except NumberTooBig:
        raise ValueError("number too big") from None


def _as_decimal(text: str) -> str:
    found = _HEXADECIMAL.fullmatch(text)
    return f"{found[1]}{int(found[2], 16)}" if found else _POINT_FOR_E.sub(r"\1E", text)


def _read_number(text: str) -> bytes:
    number = Number(Fraction(text))
    return bytes(number.full_form() if text.endswith(_FULL_FORM) else number)


def _whole(text: str, lowest: int, highest: int) -> int:
    if not re.fullmatch(" *[0-9]{1,5} *", text) or not lowest <= int(text) <= highest:
        raise ValueError(f"expected a whole number from {lowest} to {highest:,}")
    return int(text)


def kind_of(variable: bytes) -> int:
    return variable[0] & ~_LETTER


def stored_variables(data: bytes) -> Iterator[tuple[int, str, bytes]]:
    """Each variable's offset, name and bytes, up to the end or to the first bytes that are no variable."""
    start = 0
    while start < len(data):
        kind, name = kind_of(data[start : start + 1]), chr(NUMBER | data[start] & _LETTER)
        if kind == LONG_NAME and (rest := _NAME.match(data, start + 1)):
            name += "".join(chr(code & ~_LAST_OF_NAME) for code in rest[0])
            size = len(name) + NUMBER_SIZE
        elif kind in (NUMBER, LOOP):
            size = 1 + NUMBER_SIZE if kind == NUMBER else 1 + 3 * NUMBER_SIZE + _LOOP_PLACE.size
        elif kind in (STRING, NUMBERS, CHARACTERS):
            size = 3 + int.from_bytes(data[start + 1 : start + 3], "little")
        else:
            return
        variable = data[start : start + size]
        if not "a" <= name[0] <= "z" or len(variable) < size or not _fills_its_shape(variable):
            return
        yield start, name, variable
        start += size


def _fills_its_shape(variable: bytes) -> bool:
    """Whether an array has as many elements as its dimensions say. True of any other variable."""
    kind, rank = kind_of(variable), int.from_bytes(variable[3:4])
    if kind not in (NUMBERS, CHARACTERS):
        return True
    size = len(variable) - 4 - 2 * rank
    count = math.prod(struct.unpack_from(f"<{rank}H", variable, 4)) if rank and size > 0 else 0
    return count > 0 and size == count * (NUMBER_SIZE if kind == NUMBERS else 1)


def list_variables(data: bytes) -> Iterator[str]:
    """A `Var` row for each variable. Other data, such as hidden machine code, is given as bytes."""
    listed = 0
    with contextlib.suppress(ValueError):
        for start, name, variable in stored_variables(data):
            yield f"Var {_row(name, variable)}"
            listed = start + len(variable)
    if data[listed:]:
        yield f"Var rest: Bytes = {quoted(data[listed:])}"


def number_names(data: bytes) -> list[str]:
    return [name for _, name, variable in stored_variables(data) if kind_of(variable) in (NUMBER, LONG_NAME)]


def _row(name: str, variable: bytes) -> str:
    """Raises ValueError if the variable holds a malformed number."""
    kind = kind_of(variable)
    if kind in (NUMBER, LONG_NAME):
        return f"{name}: Num = {_listed(variable[-NUMBER_SIZE:], 1)}"
    if kind == LOOP:
        line, statement = _LOOP_PLACE.unpack(variable[-_LOOP_PLACE.size :])
        return f"{name}: NumFOR = {_listed(variable[1:], 3)}, {line}, {statement}"
    if kind == STRING:
        return f"{name}$: Str = {quoted(variable[3:])}"
    dimensions = struct.unpack_from(f"<{variable[3]}H", variable, 4)
    sizes, elements = ", ".join(map(str, dimensions)), variable[4 + 2 * len(dimensions) :]
    if kind == NUMBERS:
        return f"{name}: NumArray({sizes}) = {_listed(elements, math.prod(dimensions))}"
    return f"{name}$: StrArray({sizes}) = {quoted(elements)}"


def _listed(data: bytes, count: int) -> str:
    fields = struct.unpack_from(f"{NUMBER_SIZE}s" * count, data)
    numbers = [Number.from_bytes(field) for field in fields]
    if any(number.is_short and bytes(Number(int(number))) != bytes(number) for number in numbers):
        raise ValueError  # no value that BASIC would have stored
    return ", ".join(map(_write_number, numbers))


def _write_number(number: Number) -> str:
    could_be_short = not number.is_short and Number(number.as_fraction()).is_short
    return f"{number}{_FULL_FORM}" if could_be_short else str(number)
