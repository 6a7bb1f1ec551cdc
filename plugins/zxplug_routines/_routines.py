"""`machine.routines`."""

import inspect
import os
from collections.abc import Callable, Iterable
from typing import TypeVar, overload

import zxplug
from zxplug_routines import _boot
from zxplug_routines._calling import Caller, check_registers
from zxplug_routines._dispatch import Call, Hook
from zxplug_routines._processor import require_z80
from zxplug_routines._returns import Returns
from zxplug_routines._rom48 import ROM_SIZE, basic_rom_banks, rom48, selector
from zxplug_routines._symbol_files import Definition, build_table, parse_symbols
from zxplug_routines._symbols import Symbol, SymbolTable, find, require
from zxplug_z80 import Z80

Target = str | int | Symbol
Handler = Callable[[Call], object]
_H = TypeVar("_H", bound=Handler)

_CALL_FRAMES = 3000  # a minute
_MOST_SYMBOL_FILE_BYTES = 32 << 20


class Routines:
    """Symbols, hooks and calls. Wherever a `target` is taken, it is a name, an address or a `Symbol`."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._rom_banks: tuple[zxplug.Bank, ...] = ()
        self._returns: Returns | None = None
        self._caller: Caller | None = None
        if isinstance(machine.cpu, Z80):
            self._rom_banks = basic_rom_banks(machine.bus)
            self._returns = Returns(machine, self._rom_banks)
            self._caller = Caller(machine, self._returns, self._rom_banks)
        self._definitions: dict[str, list[Definition]] = {}
        self._own_table: SymbolTable | None = None

    # The ROM

    @property
    def rom_banks(self) -> tuple[str, ...]:
        """The names of the banks that hold a BASIC ROM whose symbols are known."""
        return tuple(bank.name for bank in self._rom_banks)

    @property
    def rom_paged_in(self) -> bool:
        return self._machine.bus.bank_at(0) in self._rom_banks

    @property
    def booted(self) -> bool:
        """False while a known ROM has yet to finish starting up."""
        return not _boot.is_booting(self._machine, self._rom_banks)

    def boot(self) -> None:
        """Unless `booted`, run until the ROM waits for a key. What was put in free RAM beforehand is kept."""
        _boot.boot(self._machine, self._rom_banks)

    # Symbols

    @property
    def own_symbols(self) -> SymbolTable:
        """Those from `load_symbols` and `define`."""
        if self._own_table is None:
            self._own_table = build_table(each for group in self._definitions.values() for each in group)
        return self._own_table

    def load_symbols(self, path: str | os.PathLike[str]) -> None:
        """Add the labels of a pasmo or sjasmplus symbol file or a z88dk map. A known name moves."""
        text = zxplug.decode_text(zxplug.read_file(path, _MOST_SYMBOL_FILE_BYTES))
        try:
            self._add(parse_symbols(text))
        except zxplug.Error as problem:
            raise zxplug.Error(f"{path}: {problem}") from None

    def define(self, name: str, address: int) -> None:
        """Add one label, or move it."""
        if not isinstance(name, str) or not name.strip():
            raise zxplug.Error(f"a label's name must be some text, not {name!r}")
        self._add([Definition(name, zxplug.require_int("the address", address, 0, 0xFFFF))])

    def _add(self, definitions: Iterable[Definition]) -> None:
        added: dict[str, list[Definition]] = {}
        for definition in definitions:
            added.setdefault(definition.name, []).append(definition)
        self._definitions |= added
        self._own_table = None

    def symbol(self, name: str) -> Symbol:
        """An exact spelling wins, then one of your own labels; case and punctuation may be left out."""
        if self._rom_banks:
            return require(name, [self.own_symbols, rom48()])
        if find(name, [self.own_symbols]) is None and name in rom48():
            raise self._foreign(name)
        return require(name, [self.own_symbols])

    def address(self, name: str) -> int:
        return self.symbol(name).address

    def symbol_at(self, address: int) -> Symbol | None:
        """The symbol that starts at `address`, with memory paged as it is now."""
        return self._look_up(SymbolTable.at, address)

    def nearest(self, address: int) -> Symbol | None:
        """The last symbol at or before `address`, if it reaches that far."""
        return self._look_up(SymbolTable.nearest, address)

    def routine_at(self, address: int) -> Symbol | None:
        """The routine that spans `address`."""
        return self._look_up(SymbolTable.routine_at, address)

    def describe(self, address: int) -> str:
        """`address` as "multiply", "multiply+3" or "0x8000"."""
        symbol = self.nearest(address)
        if symbol is None:
            return f"0x{address:04X}"
        return symbol.name if symbol.address == address else f"{symbol.name}+{address - symbol.address}"

    def _look_up(self, method: Callable[[SymbolTable, int], Symbol | None], address: int) -> Symbol | None:
        address = zxplug.require_int("the address", address, 0, 0xFFFF)
        if not self._rom_banks:
            return method(self.own_symbols, address)
        if address < ROM_SIZE:  # a label of your own down here is a constant, such as a width
            return method(rom48(), address) if self.rom_paged_in else None
        found = [method(self.own_symbols, address), method(rom48(), address)]
        return max(filter(None, found), key=lambda symbol: symbol.address, default=None)

    def _foreign(self, name: str) -> zxplug.Error:
        return zxplug.Error(
            f"{name!r} is a name in the 48K ROM, which {self._machine.name} does not have;"
            " give an address, or load symbols for its own code"
        )

    def _code(self, target: Target) -> Symbol:
        """What `target` means as something to run."""
        if isinstance(target, str):
            symbol = self.symbol(target)
        elif isinstance(target, Symbol):
            symbol = target
        else:
            address = zxplug.require_int("the address", target, 0, 0xFFFF)
            return Symbol(self.describe(address), address, "label", address + 1)
        if symbol.in_rom and not self._rom_banks:
            raise self._foreign(symbol.name)
        if symbol.kind in ("data", "sysvar"):
            for literal in rom48().literals.values():  # stk-one names both a constant and its literal
                if literal.name in (symbol.name, *symbol.aliases):
                    return literal
            what = "data" if symbol.kind == "data" else "a system variable"
            raise zxplug.Error(f"{symbol.name} is {what}, not code")
        return symbol

    def _locate(self, symbol: Symbol) -> list[zxplug.Location]:
        banks = self._rom_banks if symbol.in_rom else (None,)
        return [zxplug.Location(symbol.address, bank) for bank in banks]

    # Hooks and calls

    @overload
    def hook(
        self, target: Target, handler: Handler, *, priority: float = 0, bank: str | None = None
    ) -> zxplug.Handle: ...
    @overload
    def hook(self, target: Target, *, priority: float = 0, bank: str | None = None) -> Callable[[_H], _H]: ...
    def hook(
        self, target: Target, handler: Handler | None = None, *, priority: float = 0, bank: str | None = None
    ) -> zxplug.Handle | Callable[[_H], _H]:
        """Run `handler(call)` on each entry to `target`. With no handler, this is a decorator.

        Higher priorities run first, then older hooks. Replacing the routine or moving PC skips the rest.
        A ROM name applies while that ROM is paged in; anything else always, or while `bank` is.
        """
        symbol = self._code(target)
        if handler is None:

            def decorate(function: _H) -> _H:
                self.hook(symbol, function, priority=priority, bank=bank)
                return function

            return decorate
        _check_handler(handler)
        if not isinstance(priority, int | float) or priority != priority:
            raise zxplug.Error(f"priority must be a number, not {priority!r}")
        bus = self._machine.bus
        if bank is not None and symbol.in_rom and bank not in self.rom_banks:
            raise zxplug.Error(f"{symbol.name} is not in bank {bank!r}")
        places = self._locate(symbol) if bank is None else [zxplug.Location(symbol.address, bus.bank(bank))]
        fire = Hook(self._machine, self._returns, symbol.name, handler, selector(symbol)).fire
        traps = [bus.on_execute(place.address, fire, bank=place.bank, priority=priority) for place in places]
        return zxplug.Handle(lambda: [trap.remove() for trap in traps])  # type: ignore[func-returns-value]

    def call(
        self, target: Target, /, *, frames: int = _CALL_FRAMES, tstates: int | None = None, **registers: int
    ) -> int:
        """Set `registers`, run `target` to its return, and give the T-states that took, its RET included.

        Boots first if need be. Raises `ReportError` if the ROM gives a report instead, and `LimitReached`
        after `frames` frames' time or `tstates`.
        """
        require_z80(self._machine, "routines.call")
        assert self._caller is not None
        symbol = self._code(target)
        check_registers(registers)
        zxplug.require_int("frames", frames, 0, 1 << 32)
        if tstates is not None:
            zxplug.require_int("tstates", tstates, 0, 1 << 48)
        if chosen := selector(symbol):
            registers = {chosen[0]: chosen[1], **registers}
        self.boot()
        return self._caller.call(symbol.name, symbol.address, symbol.in_rom, registers, frames, tstates)


def _check_handler(handler: Handler) -> None:
    """Refuse now what would otherwise fail, or do nothing, only when the routine is reached."""
    if not callable(handler):
        raise zxplug.Error(f"the handler must be a function, not {handler!r}")
    name = getattr(handler, "__name__", handler)
    if inspect.iscoroutinefunction(handler) or inspect.isgeneratorfunction(handler):
        raise zxplug.Error(f"the handler {name} must be a plain function; to wait, use call.on_return")
    try:
        inspect.signature(handler, follow_wrapped=False).bind(None)
    except TypeError:
        raise zxplug.Error(f"the handler {name} must take one argument, the call") from None
    except ValueError:  # some built-ins have no signature
        pass
