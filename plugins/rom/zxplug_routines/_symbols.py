"""Symbols, and tables that find them by name or by address."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Literal

import attrs

import zxplug

Kind = Literal["routine", "label", "data", "sysvar", "literal", "constant"]


@attrs.frozen
class Symbol:
    """A name for an address."""

    name: str
    address: int
    kind: Kind
    end: int
    """The first address past the symbol. A routine spans its labels."""
    in_rom: bool = False
    """Whether the symbol is there only while the BASIC ROM is paged in."""
    literal: int | None = None
    """The calculator's byte for it, if its kind is "literal"."""
    aliases: tuple[str, ...] = ()
    bank: str | None = None
    """The bank that it lies in, for a banked label or one of the 128K's editor ROM."""


def _without_case(name: str) -> str:
    return name.casefold().replace("_", "-").replace(" ", "-")


def _without_punctuation(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


# Ways to compare names, the strictest first. The middle one keeps `s_top` and `stop` apart.
SPELLINGS: tuple[Callable[[str], str], ...] = (str, _without_case, _without_punctuation)


class SymbolTable:
    """A fixed set of symbols. If several share an address, looking it up gives the first."""

    def __init__(self, symbols: Iterable[Symbol] = ()) -> None:
        self._symbols = tuple(symbols)
        self._by_spelling: dict[Callable[[str], str], dict[str, list[Symbol]]] = {}

    def __iter__(self) -> Iterator[Symbol]:
        return iter(self._symbols)

    def __len__(self) -> int:
        return len(self._symbols)

    def __contains__(self, name: str) -> bool:
        return any(self._matching(name, spelling) for spelling in SPELLINGS)

    def __getitem__(self, name: str) -> Symbol:
        """The symbol of that name, or an Error that suggests near ones."""
        return require(name, [self])

    def get(self, name: str) -> Symbol | None:
        """An exact spelling wins; otherwise case and punctuation are ignored."""
        return find(name, [self])

    @cached_property
    def literals(self) -> Mapping[int, Symbol]:
        """The calculator's literals, by their byte."""
        return MappingProxyType({each.literal: each for each in self if each.literal is not None})

    def at(self, address: int) -> Symbol | None:
        """The symbol that starts at `address`."""
        symbol = self.nearest(address)
        return symbol if symbol and symbol.address == address else None

    def nearest(self, address: int) -> Symbol | None:
        """The last symbol at or before `address`, if it reaches that far."""
        return self._places.covering(address)

    def routine_at(self, address: int) -> Symbol | None:
        """The routine that spans `address`."""
        return self._routines.covering(address)

    @cached_property
    def _places(self) -> "_Extents":
        return _Extents(each for each in self if each.kind not in ("literal", "constant"))

    @cached_property
    def _routines(self) -> "_Extents":
        return _Extents(each for each in self if each.kind == "routine")

    def _matching(self, name: str, spelling: Callable[[str], str]) -> list[Symbol]:
        index = self._by_spelling.get(spelling)
        if index is None:
            index = {}
            for symbol in self:
                for each in (symbol.name, *symbol.aliases):
                    index.setdefault(spelling(each), []).append(symbol)
            index.pop("", None)
            self._by_spelling[spelling] = index
        return index.get(spelling(name), [])


class _Extents:
    """Finds the symbol whose addresses include a given one."""

    def __init__(self, symbols: Iterable[Symbol]) -> None:
        self._by_start: dict[int, Symbol] = {}
        for symbol in symbols:
            self._by_start.setdefault(symbol.address, symbol)
        self._starts = sorted(self._by_start)

    def covering(self, address: int) -> Symbol | None:
        index = bisect_right(self._starts, address)
        if index == 0:
            return None
        symbol = self._by_start[self._starts[index - 1]]
        return symbol if address < symbol.end else None


def find(name: str, tables: Sequence[SymbolTable]) -> Symbol | None:
    """The symbol spelt most like `name` in any table. If several tables have one, the first wins."""
    if not isinstance(name, str):
        raise zxplug.Error(f"a symbol's name must be a string, not {name!r}")
    for spelling in SPELLINGS:
        for table in tables:
            matches = table._matching(name, spelling)
            # If a calculator literal shares its name with a routine or a constant, prefer that.
            matches = [each for each in matches if each.kind != "literal"] or matches
            if len({(each.address, each.bank) for each in matches}) > 1:
                choices = " or ".join(f"{each.name!r} (0x{each.address:04X})" for each in matches[:8])
                raise zxplug.Error(f"{name!r} could be {choices}")
            if matches:
                return matches[0]
    return None


def require(name: str, tables: Sequence[SymbolTable]) -> Symbol:
    """Like `find`, but an unknown name is an Error."""
    symbol = find(name, tables)
    if symbol is None:
        known = [each.name for table in tables for each in table]
        raise zxplug.Error(f"no symbol {name!r}{zxplug.suggest(name, known)}")
    return symbol
