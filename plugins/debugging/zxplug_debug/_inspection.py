"""The part of `machine.debug` that only looks: places, code, registers and callers."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, cast

import zxplug
from zxplug_display import Rows
from zxplug_routines import require_z80

if TYPE_CHECKING:
    from zxplug_debug._backtrace import StackFrame
    from zxplug_debug._disassembler import Instruction

BankName = str | int | zxplug.Bank
"""A bank, its name, or the number of a RAM bank."""

_MEMORY_SIZE = 0x10000
_DEFAULT_COUNT = 16
_MOST_BEFORE = 100
_FURTHEST_LABEL = 0x100  # bytes; listing from one that is further back would take too long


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

    def location(self, place: int | str) -> zxplug.Location:
        """The first address of `place`, code or data, with the bank that it is tied to."""
        return zxplug.Location(self.addresses(place).start, self._bank_of(place))

    def describe(self, address: int, bank: BankName | None = None) -> str:
        """As `routines.describe`, on any machine."""
        return self._machine.routines.describe(address, bank) if self._has_symbols else f"0x{address:04X}"

    def source_line(self, address: int, bank: BankName | None = None) -> str | None:
        """The file and line, such as "main.asm:12", if a symbol file has said where that code is from."""
        line = self._machine.routines.source_line(address, bank) if self._has_symbols else None
        return None if line is None else str(line)

    # Code and registers

    def instruction(self, address: int) -> Instruction:
        """What the processor would run at `address`."""
        from zxplug_debug._disassembler import LONGEST_INSTRUCTION, decode

        require_z80(self._machine, "the disassembler")
        address = zxplug.require_int("the address", address, 0, 0xFFFF)
        return decode(self._machine.bus.peek_range(address, LONGEST_INSTRUCTION), address, self._name_of)

    def disassemble(
        self,
        place: int | str | range | None = None,
        count: int | None = None,
        *,
        bank: BankName | None = None,
    ) -> list[Instruction]:
        """`count` instructions from `place` (default: PC); or all of a range or symbol; or else 16.

        They are read from `bank`, or from a label's own bank, even if that is paged out.
        """
        from zxplug_debug._disassembler import Disassembly
        from zxplug_debug._listing import instructions

        machine = self._machine
        cpu = require_z80(machine, "the disassembler")
        addresses = self.addresses(cpu.pc if place is None else place)
        basic_rom = self._has_symbols and machine.routines.rom_paged_in
        memory, window = bytes(machine.memory), range(0)
        home = self._bank_of(place, bank)
        if home is not None and home is not machine.bus.bank_at(addresses.start):
            start = addresses.start - addresses.start % len(home.data)
            window = range(start, start + len(home.data))
            memory = memory[:start] + bytes(home.data) + memory[window.stop :]
            basic_rom = basic_rom if start else self._has_symbols and home.name in machine.routines.rom_banks
        # A name from a plugin cannot be found from its address, so it is known only here.
        asked_for = machine.routines.symbol(str(place)).name if place and self.is_symbol(place) else None

        def name_of(address: int) -> str | None:
            name = self._name_of(address, home if address in window else None)
            return name or (asked_for if address == addresses.start else None)

        lines = instructions(memory[:_MEMORY_SIZE], addresses.start, name_of, basic_rom)
        if count is None and not _is_one_address(place):
            return Disassembly(itertools.takewhile(lambda line: line.address in addresses, lines))
        count = zxplug.require_int("count", _DEFAULT_COUNT if count is None else count, 0, _MEMORY_SIZE)
        return Disassembly(itertools.islice(lines, count))

    def instructions_before(
        self, address: int, count: int, *, bank: BankName | None = None
    ) -> list[Instruction]:
        """Up to `count` instructions that lead to `address`. Reading code backwards is a guess."""
        from zxplug_debug._disassembler import LONGEST_INSTRUCTION

        count = zxplug.require_int("count", count, 0, _MOST_BEFORE)
        home = self._bank_of(None, bank)
        lowest = 0 if home is None else address - address % len(home.data)
        starts = list(range(max(lowest, address - LONGEST_INSTRUCTION * count), address))
        label = self._machine.routines.nearest(address - 1, bank) if starts and self._has_symbols else None
        if label is not None and label.kind == "data":
            return []
        if label is not None and max(lowest, starts[0] - _FURTHEST_LABEL) <= label.address < starts[0]:
            starts.insert(0, label.address)  # the surest place to begin
        for start in starts:
            lines = self.disassemble(range(start, address), bank=bank)
            if lines[-1].address + len(lines[-1].data) == address:
                return lines[-count:]
        return []

    def around_pc(self, before: int = 5, after: int = 5) -> str:
        """A listing with PC marked."""
        pc = self._machine.cpu.pc
        leading = self.instructions_before(pc, zxplug.require_int("before", before, 0, _MOST_BEFORE))
        lines = leading + self.disassemble(pc, zxplug.require_int("after", after, 0, 100) + 1)
        return "\n".join(f"{'>' if line.address == pc else ' '} {line}" for line in lines)

    def registers(self) -> str:
        """Every register, the flags, the top of the stack and the clock, as lines of text."""
        machine = self._machine
        cpu = require_z80(machine, "the register display")
        pairs = ("af", "bc", "de", "hl")
        main = "  ".join(f"{pair.upper()} ={getattr(cpu, pair):04X}" for pair in pairs)
        other = "  ".join(f"{pair.upper()}'={getattr(cpu, f'{pair}_alt'):04X}" for pair in pairs)
        flags = cpu.flag_letters
        stack = " ".join(f"{machine.memory.word((cpu.sp + 2 * n) & 0xFFFF):04X}" for n in range(6))
        named = self._has_symbols and machine.routines.nearest(cpu.pc)
        interrupts = f"IM {cpu.im} {'EI' if cpu.iff1 else 'DI'}"
        where = f"  {machine.routines.describe(cpu.pc)}" if named else ""
        where += f"  {source}" if (source := self.source_line(cpu.pc)) else ""
        return (
            f"{main}  IX={cpu.ix:04X}  flags {flags}\n"
            f"{other}  IY={cpu.iy:04X}  I={cpu.i:02X} R={cpu.r:02X} {interrupts}\n"
            f"SP ={cpu.sp:04X}  {stack}\n"
            f"PC ={cpu.pc:04X}{where}{'  halted' * cpu.halted}  at T-state {machine.tstates:,} "
            f"({machine.bus.frame_position():,} into frame {machine.frames:,})"
        )

    def backtrace(self) -> list[StackFrame]:
        """The routine that is running, and then its callers, as far as the stack shows them."""
        from zxplug_debug._backtrace import StackFrame, callers

        machine = self._machine
        require_z80(machine, "a backtrace")
        frames = callers(machine, self._has_basic)
        return Rows(StackFrame(at, self.describe(at), sp, self.source_line(at)) for at, sp in frames)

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

    def _name_of(self, address: int, bank: zxplug.Bank | None = None) -> str | None:
        symbol = self._machine.routines.symbol_at(address, bank) if self._has_symbols else None
        return None if symbol is None else str(symbol.name)

    def _bank_of(self, place: int | str | range | None, bank: BankName | None = None) -> zxplug.Bank | None:
        """The bank that is given, or else the one that a symbol is tied to."""
        bus = self._machine.bus
        if bank is not None:
            return bus.bank(
                bank.name
                if isinstance(bank, zxplug.Bank)
                else f"ram{bank}"
                if type(bank) is int
                else str(bank)
            )
        if place is None or not self.is_symbol(place):
            return None
        routines = self._machine.routines
        symbol = routines.symbol(str(place))
        return bus.banks.get(symbol.bank or (routines.rom_banks[0] if symbol.in_rom else ""))


def _numbers(text: str) -> list[int]:
    """The address, or the first and last, that `text` spells; none for a name."""
    numbers = [zxplug.parse_address(part) for part in text.split("-", 1)]
    return [] if None in numbers else cast(list[int], numbers)


def _is_one_address(place: int | str | range | None) -> bool:
    return len(_numbers(place)) == 1 if isinstance(place, str) else not isinstance(place, range)
