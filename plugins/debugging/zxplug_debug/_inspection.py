"""The part of `machine.debug` that only looks: places, code, registers and callers."""

import itertools
from typing import TYPE_CHECKING, cast

import zxplug
from zxplug_debug._disassembler import LONGEST_INSTRUCTION, Instruction, NameOf, decode
from zxplug_routines import Symbol, SymbolTable, require_z80, rom48

if TYPE_CHECKING:
    from zxplug_debug._backtrace import StackFrame

_MEMORY_SIZE = 0x10000
_DEFAULT_COUNT = 16
_FLAGS = "SZ5H3PNC"


class Inspection:
    """A place is an address, a `range`, a symbol, or text such as "$8000" or "0x8000-0x80FF"."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine

    def addresses(self, place: int | str | range) -> range:
        """The addresses that `place` covers. A symbol reaches to the next, and a routine spans its labels."""
        if isinstance(place, range):
            if place.step != 1 or not 0 <= place.start < place.stop <= _MEMORY_SIZE:
                raise zxplug.Error(f"{place} is not a run of addresses within 0 to 0xFFFF")
            return place
        first = last = place
        if isinstance(place, str):
            numbers = _numbers(place)
            if not numbers:
                symbol = self._machine.routines.symbol(str(place))
                return range(symbol.address, max(symbol.end, symbol.address + 1))
            first, last = numbers[0], numbers[-1]
        first = zxplug.require_int("the address", first, 0, 0xFFFF)
        return range(first, zxplug.require_int("the last address", last, first, 0xFFFF) + 1)

    def is_symbol(self, place: int | str | range) -> bool:
        """Whether `place` is a name rather than numbers."""
        return isinstance(place, str) and not _numbers(place)

    # Code and registers

    def instruction(self, address: int) -> Instruction:
        """What the processor would run at `address`."""
        require_z80(self._machine, "the disassembler")
        address = zxplug.require_int("the address", address, 0, 0xFFFF)
        return decode(self._machine.bus.peek_range(address, LONGEST_INSTRUCTION), address, self._name_of)

    def disassemble(
        self, place: int | str | range | None = None, count: int | None = None
    ) -> list[Instruction]:
        """`count` instructions from `place` (default: PC); or all of a range or symbol; or else 16."""
        from zxplug_debug._listing import instructions

        machine = self._machine
        cpu = require_z80(machine, "the disassembler")
        addresses = self.addresses(cpu.pc if place is None else place)
        basic_rom = self._has_symbols and machine.routines.rom_paged_in
        memory = bytes(machine.memory)
        name_of: NameOf = self._name_of
        bank = self._bank_of(place)
        if bank is not None and bank is not machine.bus.bank_at(addresses.start):
            start = addresses.start - addresses.start % len(bank.data)
            memory = memory[:start] + bytes(bank.data) + memory[start + len(bank.data) :]
            basic_rom = bank.name in machine.routines.rom_banks or (basic_rom and start > 0)
            name_of = self._namer_with(bank, start, machine.routines.symbol(str(place)))
        lines = instructions(memory, addresses.start, name_of, basic_rom)
        if count is None and not _is_one_address(place):
            return list(itertools.takewhile(lambda line: line.address in addresses, lines))
        count = zxplug.require_int("count", _DEFAULT_COUNT if count is None else count, 0, _MEMORY_SIZE)
        return list(itertools.islice(lines, count))

    def around_pc(self, before: int = 5, after: int = 5) -> str:
        """A listing with PC marked. Z80 code cannot be read backwards for sure, so `before` is a guess."""
        pc = self._machine.cpu.pc
        leading = self._leading_to(pc, zxplug.require_int("before", before, 0, 100))
        lines = leading + self.disassemble(pc, zxplug.require_int("after", after, 0, 100) + 1)
        return "\n".join(f"{'>' if line.address == pc else ' '} {line}" for line in lines)

    def _leading_to(self, address: int, count: int) -> list[Instruction]:
        starts = list(range(max(0, address - LONGEST_INSTRUCTION * count), address))
        label = self._machine.routines.nearest(address - 1) if starts and self._has_symbols else None
        if label is not None and label.kind == "data":
            return []
        if label is not None and label.address < starts[0]:
            starts.insert(0, label.address)  # the surest place to begin
        for start in starts:
            lines = self.disassemble(range(start, address))
            if lines[-1].address + len(lines[-1].data) == address:
                return lines[-count:]
        return []

    def registers(self) -> str:
        """Every register, the flags, the top of the stack and the clock, as lines of text."""
        machine = self._machine
        cpu = require_z80(machine, "the register display")
        pairs = ("af", "bc", "de", "hl")
        main = "  ".join(f"{pair.upper()} ={getattr(cpu, pair):04X}" for pair in pairs)
        other = "  ".join(f"{pair.upper()}'={getattr(cpu, f'{pair}_alt'):04X}" for pair in pairs)
        flags = "".join(flag if cpu.f & 0x80 >> bit else "-" for bit, flag in enumerate(_FLAGS))
        stack = " ".join(f"{machine.memory.word((cpu.sp + 2 * n) & 0xFFFF):04X}" for n in range(6))
        named = self._has_symbols and machine.routines.nearest(cpu.pc)
        interrupts = f"IM {cpu.im} {'EI' if cpu.iff1 else 'DI'}"
        where = f"  {machine.routines.describe(cpu.pc)}" if named else ""
        return (
            f"{main}  IX={cpu.ix:04X}  flags {flags}\n"
            f"{other}  IY={cpu.iy:04X}  I={cpu.i:02X} R={cpu.r:02X} {interrupts}\n"
            f"SP ={cpu.sp:04X}  {stack}\n"
            f"PC ={cpu.pc:04X}{where}{'  halted' * cpu.halted}  at T-state {machine.tstates:,} "
            f"({machine.bus.frame_position():,} into frame {machine.frames:,})"
        )

    def backtrace(self) -> "list[StackFrame]":
        """The routine that is running, and then its callers, as far as the stack shows them."""
        from zxplug_debug._backtrace import StackFrame, callers

        machine = self._machine
        require_z80(machine, "a backtrace")
        describe = machine.routines.describe if self._has_symbols else "0x{:04X}".format
        return [StackFrame(at, describe(at), sp) for at, sp in callers(machine, self._has_basic)]

    @property
    def statement(self) -> tuple[int, int] | None:
        """The BASIC line and statement that are running, or that ran last. A direct command's line is 0."""
        from zxplug_debug._interpreter import statement

        return statement(self._machine) if self._has_basic else None

    @property
    def operation(self) -> str | None:
        """The name of the calculator's coming operation, where `step_calculator` stops; None elsewhere."""
        from zxplug_debug._interpreter import coming_operation

        return coming_operation(self._machine) if self._has_basic else None

    @property
    def _has_basic(self) -> bool:
        return self._has_symbols and bool(self._machine.routines.rom_banks)

    @property
    def _has_symbols(self) -> bool:
        return "routines" in self._machine.devices

    def _name_of(self, address: int) -> str | None:
        symbol = self._machine.routines.symbol_at(address) if self._has_symbols else None
        return None if symbol is None else str(symbol.name)

    def _bank_of(self, place: int | str | range | None, name: str | None = None) -> zxplug.Bank | None:
        """The bank of that `name`, or else the one that a symbol is tied to."""
        if name is not None:
            return self._machine.bus.bank(name)
        if place is None or not self.is_symbol(place):
            return None
        routines = self._machine.routines
        symbol = routines.symbol(str(place))
        return self._machine.bus.banks.get(routines.rom_banks[0] if symbol.in_rom else symbol.bank or "")

    def _namer_with(self, bank: zxplug.Bank, start: int, listed: Symbol) -> NameOf:
        """Names as they would be with `bank` paged in at `start`."""
        own = (each for each in self._machine.routines.own_symbols if each.bank == bank.name)
        table = rom48() if listed.in_rom else SymbolTable([listed, *own])

        def name_of(address: int) -> str | None:
            if not start <= address < start + len(bank.data):
                return self._name_of(address)
            symbol = table.at(address)
            return None if symbol is None else symbol.name

        return name_of


def _numbers(text: str) -> list[int]:
    """The address, or the first and last, that `text` spells; none for a name."""
    numbers = [zxplug.parse_address(part) for part in text.split("-", 1)]
    return [] if None in numbers else cast(list[int], numbers)


def _is_one_address(place: int | str | range | None) -> bool:
    return len(_numbers(place)) == 1 if isinstance(place, str) else not isinstance(place, range)
