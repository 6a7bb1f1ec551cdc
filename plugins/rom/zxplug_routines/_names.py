"""The names that apply on one machine: those of its ROMs, the user's own, and those that plugins resolve."""

import os
import re
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import attrs

import zxplug
from zxplug_routines._rom48 import ROM_SIZE, rom48
from zxplug_routines._rom128 import copied_routines, rom128
from zxplug_routines._roms import BASIC_IMAGES, EDITOR_IMAGES, KnownRom, recognise
from zxplug_routines._symbols import Symbol, SymbolTable, find, require
from zxplug_spectrum import Spectrum, spectrum_of
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_routines._own_symbols import OwnSymbols
    from zxplug_symbols import SourceLine

Target = str | int | Symbol
BankName = str | int | zxplug.Bank
"""A bank, its name, or the number of a Spectrum's RAM bank."""
LookUp = Callable[[SymbolTable, int], Symbol | None]

_NO_SYMBOLS = SymbolTable()
_MOST_RIVALS_SHOWN = 3


def require_address(address: int | str) -> int:
    """An address, which may be spelt as "0x11CB" or "$11CB"."""
    number = zxplug.parse_address(address) if isinstance(address, str) else None
    return zxplug.require_int("the address", address if number is None else number, 0, 0xFFFF)


class Names:
    """`basic` and `editors` are the machine's ROMs whose names are known: 48 BASIC, and the 128K's editor."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        banks = machine.bus.banks.values() if isinstance(machine.cpu, Z80) else ()
        self.basic = recognise(banks, BASIC_IMAGES)
        self.editors = recognise(banks, EDITOR_IMAGES)
        self.changes = 0  # goes up whenever a name is added or moved
        self.asking_plugins: set[str] = set()  # the names that `zxplug_resolve` is being called for from here
        self._own: OwnSymbols | None = None
        self._resolved: dict[Symbol, list[zxplug.Location]] = {}  # a plugin may give a name several places

    @cached_property
    def spectrum(self) -> Spectrum | None:
        return spectrum_of(self._machine)

    def is_basic_rom(self, bank: zxplug.Bank | None) -> bool:
        return any(rom.bank is bank for rom in self.basic)

    def require_bank(self, bank: BankName) -> zxplug.Bank:
        name = bank.name if isinstance(bank, zxplug.Bank) else f"ram{bank}" if type(bank) is int else bank
        if not isinstance(name, str):
            raise zxplug.Error(f'a bank is given by its name, such as "ram3", not as {bank!r}')
        return self._machine.bus.bank(name)

    def bank_of(self, symbol: Symbol) -> zxplug.Bank | None:
        """The bank that a label is tied to.

        None if the machine lacks it, and then only the address counts.
        """
        return self._machine.bus.banks.get(symbol.bank or "")

    # The user's own

    @property
    def own(self) -> SymbolTable:
        return _NO_SYMBOLS if self._own is None else self._own.table

    @property
    def source_lines(self) -> "tuple[SourceLine, ...]":
        return () if self._own is None else self._own.lines

    def load(self, path: str | os.PathLike[str]) -> None:
        from zxplug_routines._own_symbols import read_symbol_file

        contents = read_symbol_file(self._machine, path, has_basic=bool(self.basic))
        self._own = self._own_to_change().with_file(path, contents)

    def define(self, name: str, address: int, bank: BankName | None) -> None:
        from zxplug_symbols import Label

        label = Label(name, address, None if bank is None else self.require_bank(bank).name)
        self._own = self._own_to_change().with_label(label)

    def _own_to_change(self) -> "OwnSymbols":
        from zxplug_routines._own_symbols import OwnSymbols

        self.changes += 1
        if self._own is not None:
            return self._own
        # Whatever the hardware, there is paging if RAM exceeds the address space by a whole bank.
        ram = sum(len(bank.data) for bank in self._machine.bus.banks.values() if bank.writable)
        return OwnSymbols(self._machine.bus, ram >= 0x10000 + ROM_SIZE * (not self.basic))

    # By name

    def symbol(self, name: str) -> Symbol:
        if not isinstance(name, str):
            raise zxplug.Error(f"a symbol's name must be a string, not {name!r}")
        if (address := zxplug.parse_address(name)) is not None:
            return self._unnamed(require_address(address))
        return self._from_plugin(name) or self._with_suffix(name) or self._from_tables(name)

    def _from_plugin(self, name: str) -> Symbol | None:
        plugins = self._machine.plugins
        if name in self.asking_plugins or len(plugins.implementing("zxplug_resolve")) < 2:
            return None
        self.asking_plugins.add(name)
        try:
            found = plugins.hook.zxplug_resolve(machine=self._machine, name=name)
        finally:
            self.asking_plugins.remove(name)
        places = [found] if isinstance(found, zxplug.Location) else found
        if not places:
            return None
        if not isinstance(places, list | tuple) or not all(isinstance(at, zxplug.Location) for at in places):
            raise zxplug.Error(f"zxplug_resolve must give a Location or a list of them, not {found!r}")
        address, bank = require_address(places[0].address), places[0].bank
        symbol = Symbol(name, address, "label", address + 1, bank=None if bank is None else bank.name)
        self._resolved[symbol] = list(places)
        return symbol

    def _with_suffix(self, name: str) -> Symbol | None:
        """A name such as "draw+3" or "0xC000 in ram1", unless a symbol is spelt exactly so."""
        base, _, bank = name.rpartition(" in ")
        offset = re.fullmatch(r"(.+)\+(\d{1,5})", name)
        in_a_bank = base and bank in self._machine.bus.banks
        if not (in_a_bank or offset) or any(each.name == name for each in (*self.own, *rom48())):
            return None
        if in_a_bank:
            return attrs.evolve(self.in_bank(self.symbol(base), bank), name=name)
        assert offset is not None
        symbol = self.symbol(offset[1])
        address = require_address(symbol.address + int(offset[2]))
        kind = "label" if symbol.kind in ("routine", "literal") else symbol.kind
        return Symbol(name, address, kind, max(symbol.end, address + 1), symbol.in_rom, bank=symbol.bank)

    def _from_tables(self, name: str) -> Symbol:
        tables = [self.own, rom48()] if self.basic else [self.own]
        symbol = find(name, tables)
        if symbol is None:
            if not self.basic and name in rom48():
                raise self._foreign(name)
            symbol = require(name, [*tables, *map(_editor_table, self.editors)])
        patches = [rom.patch_in(symbol) for rom in self._roms_holding(symbol)]
        if patches and None not in patches:
            raise zxplug.Error(
                f"{symbol.name} has been patched in this ROM, at 0x{patches[0]:04X};"
                f" if it still does what you need, give its address, 0x{symbol.address:04X}"
            )
        return symbol

    def is_name(self, text: str) -> bool:
        try:
            return self.symbol(text).name == text
        except zxplug.Error:
            return False

    def code(self, target: Target, bank: BankName | None = None) -> Symbol:
        """The symbol of the code that `target` names, tied to `bank` if one is given."""
        if isinstance(target, str):
            symbol = self.symbol(target)
        else:
            symbol = target if isinstance(target, Symbol) else self._unnamed(require_address(target), bank)
        if symbol.in_rom and not self.basic:
            raise self._foreign(symbol.name)
        if symbol.kind in ("data", "sysvar"):
            symbol = self._literal_named_like(symbol)
        if bank is not None:
            return self.in_bank(symbol, bank)
        if self._own is not None and isinstance(target, str) and (rivals := self._own.rivals(symbol)):
            warnings.warn(
                f"{symbol.name} shares 0x{symbol.address:04X} with {', '.join(rivals[:_MOST_RIVALS_SHOWN])},"
                " and their file gives no banks, so it stands for whichever bank is paged in;"
                f" load an SLD or LABELSLIST file, or name the bank, as in '{symbol.name} in ram0'",
                zxplug.FileWarning,
                stacklevel=3,
            )
        return symbol

    def _literal_named_like(self, symbol: Symbol) -> Symbol:
        """The calculator literal that shares a name with this data, as stk-one does. Otherwise an Error."""
        for literal in rom48().literals.values() if symbol.in_rom else ():
            if literal.name in (symbol.name, *symbol.aliases):
                return literal
        what = "data" if symbol.kind == "data" else "a system variable"
        raise zxplug.Error(f"{symbol.name} is {what}, not code")

    def in_bank(self, symbol: Symbol, bank: BankName) -> Symbol:
        """A copy of the symbol, tied to `bank`. An Error if the symbol is known to be only in other banks."""
        chosen = self.require_bank(bank)
        for place in self.places(symbol):
            if place.bank in (None, chosen):
                tied = attrs.evolve(symbol, address=place.address, bank=chosen.name)
                self._resolved[tied] = [zxplug.Location(place.address, chosen)]
                return tied
        raise zxplug.Error(f"{symbol.name} is not in bank {chosen.name!r}")

    def places(self, symbol: Symbol) -> list[zxplug.Location]:
        """Where the symbol's code is. For some of the ROM's routines, 128 BASIC has a copy too."""
        if symbol in self._resolved:
            return self._resolved[symbol]
        if not symbol.in_rom:
            return [zxplug.Location(symbol.address, self.bank_of(symbol))]
        intact = [rom for rom in self.basic if rom.patch_in(symbol) is None]
        places = [zxplug.Location(symbol.address, rom.bank) for rom in intact or self.basic]
        if self.editors and (copy := copied_routines().get(symbol.address)):
            tables = [(_editor_table(rom), rom.bank) for rom in self.editors]
            places += [zxplug.Location(table[copy].address, bank) for table, bank in tables if copy in table]
        return places

    def _roms_holding(self, symbol: Symbol) -> list[KnownRom]:
        if symbol.in_rom:
            return [*self.basic]
        return [rom for rom in self.editors if rom.bank.name == symbol.bank]

    def _unnamed(self, address: int, bank: BankName | None = None) -> Symbol:
        return Symbol(self.describe(address, bank), address, "label", address + 1)

    def _foreign(self, name: str) -> zxplug.Error:
        return zxplug.Error(
            f"{name!r} is a name in the 48K ROM, which {self._machine.name} does not have;"
            " give an address, or load symbols for its own code"
        )

    # By address: in the bank given, or else with memory paged as it is now

    def look_up(self, method: LookUp, address: int, bank: BankName | None = None) -> Symbol | None:
        paged = self._bank_for(address, bank)
        own = None if self._own is None else method(self._own.visible_in(paged), address)
        if self.basic and address < ROM_SIZE:
            if own is not None and paged is not None and own.bank == paged.name:
                return own  # a user's label at a ROM address is otherwise a constant, such as a width
            for rom in (*self.basic, *self.editors):
                if rom.bank is paged:
                    symbol = method(rom48() if rom in self.basic else _editor_table(rom), address)
                    return symbol if symbol and rom.patch_in(symbol) is None else None
            return None
        tables = [rom48(), *map(_editor_table, self.editors)] if self.basic else []
        found = [own, *(method(table, address) for table in tables)]
        return max(filter(None, found), key=lambda symbol: symbol.address, default=None)

    def source_line(self, address: int, bank: BankName | None = None) -> "SourceLine | None":
        paged = self._bank_for(address, bank)
        return None if self._own is None else self._own.line_at(address, paged)

    def describe(self, address: int, bank: BankName | None = None) -> str:
        symbol = self.look_up(SymbolTable.nearest, address, bank)
        if symbol is None:
            return f"0x{address:04X}"
        return symbol.name if symbol.address == address else f"{symbol.name}+{address - symbol.address}"

    def place(self, address: int, bank: BankName | None = None) -> str:
        """An address for a message, with what is known of it: "0x8003 (draw+3, main.asm:12)"."""
        number = f"0x{address:04X}"
        details = [self.describe(address, bank), str(self.source_line(address, bank) or number)]
        known = ", ".join(detail for detail in details if detail != number)
        return f"{number} ({known})" if known else number

    def _bank_for(self, address: int, bank: BankName | None) -> zxplug.Bank | None:
        return self._machine.bus.bank_at(address) if bank is None else self.require_bank(bank)


def _editor_table(rom: KnownRom) -> SymbolTable:
    return rom128(rom.image, rom.bank.name)
