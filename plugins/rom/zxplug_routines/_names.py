"""The names that hold on one machine: those of its ROMs, and the user's own."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import zxplug
from zxplug_routines._rom48 import ROM_SIZE, rom48
from zxplug_routines._rom128 import rom128, stand_ins
from zxplug_routines._roms import BASIC_IMAGES, EDITOR_IMAGES, KnownRom, recognise
from zxplug_routines._symbols import Symbol, SymbolTable, find, require
from zxplug_spectrum import Spectrum, spectrum_of
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_routines._symbol_files import Definition

Target = str | int | Symbol
LookUp = Callable[[SymbolTable, int], Symbol | None]


def require_address(address: int | str) -> int:
    """An address, which may be spelt as "0x11CB" or "$11CB"."""
    number = zxplug.parse_address(address) if isinstance(address, str) else None
    return zxplug.require_int("the address", address if number is None else number, 0, 0xFFFF)


class Names:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        banks = machine.bus.banks.values() if isinstance(machine.cpu, Z80) else ()
        self.basic = recognise(banks, BASIC_IMAGES)
        self.editors = recognise(banks, EDITOR_IMAGES)
        self._definitions: dict[str, list[Definition]] = {}
        self.changes = 0  # goes up whenever a name is added or moved
        self._own: SymbolTable | None = SymbolTable()
        self._own_by_bank: dict[zxplug.Bank | None, SymbolTable] = {}

    @cached_property
    def spectrum(self) -> Spectrum | None:
        return spectrum_of(self._machine)

    def is_basic_rom(self, bank: zxplug.Bank | None) -> bool:
        return any(rom.bank is bank for rom in self.basic)

    @property
    def own(self) -> SymbolTable:
        if self._own is None:
            from zxplug_routines._symbol_files import build_table

            self._own = build_table(each for group in self._definitions.values() for each in group)
        return self._own

    def add(self, definitions: Iterable["Definition"]) -> None:
        added: dict[str, list[Definition]] = {}
        for definition in definitions:
            added.setdefault(definition.name, []).append(definition)
        self._definitions |= added
        self.changes += 1
        self._own = None
        self._own_by_bank.clear()

    def bank_of(self, symbol: Symbol) -> zxplug.Bank | None:
        """The bank that a label is tied to, if the machine has it. A flat memory has only addresses."""
        return self._machine.bus.banks.get(symbol.bank or "")

    # By name

    def symbol(self, name: str) -> Symbol:
        if isinstance(name, str) and (address := zxplug.parse_address(name)) is not None:
            return self._unnamed(require_address(address))
        tables = [self.own, rom48()] if self.basic else [self.own]
        symbol = find(name, tables)
        if symbol is None:
            if not self.basic and name in rom48():
                raise self._foreign(name)
            symbol = require(name, [*tables, *map(_editor_table, self.editors)])
        patches = [rom.patch_in(symbol) for rom in self._homes(symbol)]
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

    def code(self, target: Target) -> Symbol:
        """What `target` means as something to run."""
        if isinstance(target, str):
            symbol = self.symbol(target)
        elif isinstance(target, Symbol):
            symbol = target
        else:
            return self._unnamed(require_address(target))
        if symbol.in_rom and not self.basic:
            raise self._foreign(symbol.name)
        if symbol.kind in ("data", "sysvar"):
            for literal in rom48().literals.values():  # stk-one names both a constant and its literal
                if literal.name in (symbol.name, *symbol.aliases):
                    return literal
            what = "data" if symbol.kind == "data" else "a system variable"
            raise zxplug.Error(f"{symbol.name} is {what}, not code")
        return symbol

    def places(self, symbol: Symbol) -> list[zxplug.Location]:
        """Where the symbol's code is, with the copy of it that 128 BASIC runs."""
        if not symbol.in_rom:
            return [zxplug.Location(symbol.address, self.bank_of(symbol))]
        intact = [rom for rom in self.basic if rom.patch_in(symbol) is None]
        places = [zxplug.Location(symbol.address, rom.bank) for rom in intact or self.basic]
        if self.editors and (copy := stand_ins().get(symbol.address)):
            places += [zxplug.Location(_editor_table(rom)[copy].address, rom.bank) for rom in self.editors]
        return places

    def _homes(self, symbol: Symbol) -> list[KnownRom]:
        return (
            [*self.basic] if symbol.in_rom else [rom for rom in self.editors if rom.bank.name == symbol.bank]
        )

    def _unnamed(self, address: int) -> Symbol:
        return Symbol(self.describe(address), address, "label", address + 1)

    def _foreign(self, name: str) -> zxplug.Error:
        return zxplug.Error(
            f"{name!r} is a name in the 48K ROM, which {self._machine.name} does not have;"
            " give an address, or load symbols for its own code"
        )

    # By address, with memory paged as it is now

    def look_up(self, method: LookUp, address: int) -> Symbol | None:
        bank = self._machine.bus.bank_at(address)
        if self.basic and address < ROM_SIZE:  # a label of your own down here is a constant, such as a width
            for rom in (*self.basic, *self.editors):
                if rom.bank is bank:
                    symbol = method(rom48() if rom in self.basic else _editor_table(rom), address)
                    return symbol if symbol and rom.patch_in(symbol) is None else None
            return None
        tables = [self._own_in(bank)]
        if self.basic:
            tables += [rom48(), *map(_editor_table, self.editors)]
        found = [method(table, address) for table in tables]
        return max(filter(None, found), key=lambda symbol: symbol.address, default=None)

    def describe(self, address: int) -> str:
        symbol = self.look_up(SymbolTable.nearest, address)
        if symbol is None:
            return f"0x{address:04X}"
        return symbol.name if symbol.address == address else f"{symbol.name}+{address - symbol.address}"

    def place(self, address: int) -> str:
        """An address for a message, as "0x8003 (draw+3)"."""
        named = self.describe(address)
        return named if named.startswith("0x") else f"0x{address:04X} ({named})"

    def _own_in(self, bank: zxplug.Bank | None) -> SymbolTable:
        if bank not in self._own_by_bank:
            visible = (each for each in self.own if self.bank_of(each) in (None, bank))
            self._own_by_bank[bank] = SymbolTable(visible)
        return self._own_by_bank[bank]


def _editor_table(rom: KnownRom) -> SymbolTable:
    return rom128(rom.image, rom.bank.name)
