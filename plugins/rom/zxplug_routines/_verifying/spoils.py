"""Reading `spoils`: the registers, flags and memory in which a replacement may differ from the original."""

from array import array
from collections.abc import Iterable

import attrs

import zxplug
from zxplug_routines._moment import PAIRS, REGISTERS
from zxplug_routines._names import Names

Spoil = str | int | range

FLAGS = {
    "sign": 0x80,
    "zero": 0x40,
    "xy": 0x28,
    "half": 0x10,
    "parity": 0x04,
    "subtract": 0x02,
    "carry": 0x01,
}
_NEVER_COMPARED = ("r", "memptr", "q")
_PORTS = "ports"
_MOST_REMEMBERED = 256

# Each name's register, and its bits there.
_BITS = {name: (name, 0xFFFF) for name in (*PAIRS, "i", "im", "iff1", "iff2", "sp", *_NEVER_COMPARED, _PORTS)}
_BITS |= {flag: ("af", bit) for flag, bit in FLAGS.items()}
for _pair in PAIRS:
    _halves = (
        [f"{_pair}h", f"{_pair}l"] if _pair in ("ix", "iy") else [half + _pair[2:] for half in _pair[:2]]
    )
    _BITS |= {_halves[0]: (_pair, 0xFF00), _halves[1]: (_pair, 0x00FF)}


@attrs.frozen
class Spoils:
    bits: "array[int]"  # a mask for each of `REGISTERS`
    memory: list[tuple[int, int]]  # as (start, length)
    ports: bool


NOTHING_SPOILT = Spoils(array("I", [0] * len(REGISTERS)), [], False)


class SpoilsReader:
    """Reads the `spoils` argument of `replace`. Results are kept, since a handler repeats itself."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._known: dict[tuple[object, ...], Spoils] = {}

    def read(self, spoils: Iterable[Spoil] | Spoil) -> Spoils:
        is_list = type(spoils) is list or (
            isinstance(spoils, Iterable) and not isinstance(spoils, str | range)
        )
        key = (self._names.changes, *spoils) if is_list else (self._names.changes, spoils)  # type: ignore[misc]
        try:
            return self._known[key]
        except (KeyError, TypeError):  # an unhashable value is not valid, and is refused below
            result = _read(key[1:], self._names)
        if len(self._known) == _MOST_REMEMBERED:
            self._known.clear()
        self._known[key] = result
        return result


def _read(spoils: Iterable[object], names: Names) -> Spoils:
    bits: dict[str, int] = {}
    memory = []
    for spoil in spoils:
        if isinstance(spoil, str) and (name := spoil.lower().replace("'", "_alt")) in _BITS:
            register, mask = _BITS[name]
            bits[register] = bits.get(register, 0) | mask
        else:
            addresses = _addresses(spoil, names)
            memory.append((addresses.start, len(addresses)))
    return Spoils(array("I", [bits.get(name, 0) for name in REGISTERS]), memory, _PORTS in bits)


def _addresses(spoil: object, names: Names) -> range:
    if isinstance(spoil, str):
        first, _, last = map(zxplug.parse_address, spoil.partition("-"))
        if first is not None and last is not None:
            return _addresses(range(first, last + 1), names)
        try:
            symbol = names.symbol(spoil)
        except zxplug.Error:
            hint = zxplug.suggest(spoil, _BITS)
            raise zxplug.Error(f"spoils: {spoil!r} is no register, flag, address or symbol{hint}") from None
        # Only system variables have a known length. Any other name means one byte.
        return range(symbol.address, symbol.end if symbol.kind == "sysvar" else symbol.address + 1)
    if isinstance(spoil, int):
        return _addresses(range(spoil, spoil + 1), names)
    if isinstance(spoil, range) and spoil.step == 1 and 0 <= spoil.start <= spoil.stop <= 0x10000:
        return spoil
    raise zxplug.Error(f"spoils: {spoil!r} is no register, flag, address or range of addresses")
