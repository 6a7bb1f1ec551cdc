"""The user's own labels and source lines, from symbol files and from `define`."""

import os
import warnings
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property

import attrs

import zxplug
from zxplug_files import read_unpacked
from zxplug_routines._symbols import Kind, Symbol, SymbolTable
from zxplug_symbols import EXTENSIONS, Label, SourceLine, SymbolFile, read_symbols

PAGED_RAM = 0xC000
_MEMORY_SIZE = 0x10000
_LONGEST_EXTENT = 0x1000  # few files give lengths, and the last label should not claim all memory
_MOST_FILE_BYTES = 32 << 20


def read_symbol_file(machine: zxplug.Machine, path: str | os.PathLike[str], has_basic: bool) -> SymbolFile:
    """Ask the plugins' readers, and then the built-in ones."""
    file = read_unpacked(path, EXTENSIONS, _MOST_FILE_BYTES)
    shown = zxplug.printable(os.fspath(path))
    try:
        contents = machine.plugins.hook.zxplug_read_symbols(machine=machine, file=file)
        if contents is None:
            beside = os.path.join(os.path.dirname(path), os.path.basename(file.name))
            contents = read_symbols(zxplug.decode_text(file.data), beside)
        elif not isinstance(contents, SymbolFile):
            raise zxplug.Error(f"zxplug_read_symbols must give a SymbolFile, not {type(contents).__name__}")
    except zxplug.Error as problem:
        raise zxplug.Error(f"{shown}: {problem}") from None
    if contents.unlinked:
        advice = (
            f"{shown}: z88dk writes a .sym file before linking, with offsets in place of addresses;"
            " link with -m and load the .map file"
        )
        if has_basic:
            raise zxplug.Error(advice)
        warnings.warn(advice, zxplug.FileWarning, stacklevel=3)  # it may be one section that starts at 0
    return contents


@attrs.frozen(slots=False)
class OwnSymbols:
    """An immutable set of the user's labels, with cached tables. Adding labels gives a new set.

    `has_paging` says that several banks can lie at 0xC000.
    """

    _bus: zxplug.Bus
    _has_paging: bool
    _labels: dict[str, list[Label]] = attrs.Factory(dict)  # a file may give one name several values
    _lines_by_file: dict[str, tuple[SourceLine, ...]] = attrs.Factory(dict)
    _tables: dict[zxplug.Bank | None, SymbolTable] = attrs.field(factory=dict, init=False)

    def with_label(self, label: Label) -> "OwnSymbols":
        return attrs.evolve(self, labels=self._labels | {label.name: [label]})

    def with_file(self, path: str | os.PathLike[str], contents: SymbolFile) -> "OwnSymbols":
        added: dict[str, list[Label]] = {}
        for label in contents.labels:
            # Loading a file with no banks, such as .sym after .sld, must not make a label lose its bank.
            known = (each for each in self._labels.get(label.name, ()) if each.address == label.address)
            says_less = label.bank is None and label.kind is None
            added.setdefault(label.name, []).append(next(known, label) if says_less else label)
        lines = self._lines_by_file | {os.path.abspath(path): contents.lines}
        return attrs.evolve(self, labels=self._labels | added, lines_by_file=lines)

    @cached_property
    def table(self) -> SymbolTable:
        return build_table(label for group in self._labels.values() for label in group)

    def visible_in(self, bank: zxplug.Bank | None) -> SymbolTable:
        """The symbols that can be trusted to name addresses in this bank. Those tied to it come first."""
        if bank not in self._tables:
            tied = [each for each in self.table if bank is not None and each.bank == bank.name]
            self._tables[bank] = SymbolTable([*tied, *self._trusted_unbanked])
        return self._tables[bank]

    @cached_property
    def _unbanked(self) -> list[Symbol]:
        """The labels that have no bank, or a bank that this machine lacks."""
        return [each for each in self.table if each.bank not in self._bus.banks]

    @cached_property
    def _trusted_unbanked(self) -> list[Symbol]:
        # Several labels at 0xC000 mean that the file mixes banks. Then each label names just one byte.
        mixes_banks = PAGED_RAM in self._collisions
        trusted = []
        for symbol in self._unbanked:
            if symbol.address in self._collisions:
                trusted.append(attrs.evolve(symbol, end=symbol.address))  # empty, but it ends the last label
            elif mixes_banks and symbol.address >= PAGED_RAM:
                trusted.append(attrs.evolve(symbol, end=symbol.address + 1))
            else:
                trusted.append(symbol)
        return trusted

    @cached_property
    def _collisions(self) -> dict[int, list[Symbol]]:
        """By address, the labels with no bank that collide in paged memory. Their banks are unknown."""
        families: dict[int, dict[str, Symbol]] = {}
        for symbol in self._unbanked if self._has_paging else ():
            minor = symbol.name[0].isdigit() or self._labels[symbol.name][0].minor
            if symbol.address >= PAGED_RAM and symbol.kind != "constant" and not minor:
                parent = symbol.name.rpartition(".")[0]
                family = parent if parent in self._labels else symbol.name  # `draw.loop` goes with `draw`
                families.setdefault(symbol.address, {}).setdefault(family, symbol)
        return {address: list(each.values()) for address, each in families.items() if len(each) > 1}

    def rivals(self, symbol: Symbol) -> list[str]:
        """The names of other labels that this one might be taken for."""
        colliding = self._collisions.get(symbol.address, []) if symbol.bank is None else []
        is_own = symbol.name in self._labels and symbol.kind != "constant"
        return [each.name for each in colliding if is_own and each.name != symbol.name]

    @cached_property
    def lines(self) -> tuple[SourceLine, ...]:
        return tuple(line for lines in self._lines_by_file.values() for line in lines)

    def line_at(self, address: int, bank: zxplug.Bank | None) -> SourceLine | None:
        return self._lines_by_place.get((address, bank)) or self._lines_by_place.get((address, None))

    @cached_property
    def _lines_by_place(self) -> dict[tuple[int, zxplug.Bank | None], SourceLine]:
        return {(line.address, self._bus.banks.get(line.bank or "")): line for line in self.lines}


def build_table(labels: Iterable[Label]) -> SymbolTable:
    """Make symbols of labels.

    A routine extends to the next routine or data; anything else, to the next label.
    """
    by_bank: dict[str | None, list[Label]] = {}
    for label in sorted(labels, key=lambda each: (each.address, each.minor)):
        by_bank.setdefault(label.bank, []).append(label)
    symbols = [symbol for ordered in by_bank.values() for symbol in _symbols(ordered)]
    return SymbolTable(sorted(symbols, key=lambda symbol: (symbol.address, symbol.kind != "routine")))


def _symbols(ordered: list[Label]) -> list[Symbol]:
    names = {each.name for each in ordered}
    kinds = [_kind(each, names) for each in ordered]
    placed = [(each.address, kind) for each, kind in zip(ordered, kinds, strict=True) if kind != "constant"]
    any_starts = [address for address, _ in placed]
    main_starts = [address for address, kind in placed if kind != "label"]
    symbols = []
    for label, kind in zip(ordered, kinds, strict=True):
        end = label.address
        if kind != "constant":
            starts = main_starts if kind == "routine" else any_starts
            following = starts[(index := bisect_right(starts, label.address)) : index + 1]
            end = min(*following, label.end or label.address + _LONGEST_EXTENT, _MEMORY_SIZE)
        symbols.append(Symbol(label.name, label.address, kind, end, aliases=label.aliases, bank=label.bank))
    return symbols


def _kind(label: Label, names: set[str]) -> Kind:
    # sjasmplus writes a local label as parent.local, and one in a macro as 0>local.
    is_local = label.name.rpartition(".")[0] in names or label.name[0].isdigit()
    return label.kind or ("label" if is_local else "routine")
