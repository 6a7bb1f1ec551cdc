"""The verify setting: repeat each native statement on a spare Z80 that runs the ROM, and compare."""

import zxplug
from zxplug_basic_accel._interpreter import Interpreter
from zxplug_basic_accel._mismatch import Mismatch
from zxplug_basic_accel._names import HEADROOM, PPC, RETADDR, ROM_SIZE, SUBPPC, TARGET
from zxplug_z80 import Z80

_REGISTERS = ("pc", "sp", "ix", "iy")  # those that a statement hands on
_SCRAPS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "iff1")
_STACK_IN_HEADROOM = HEADROOM - 140  # the rest is for TEST-ROOM and the calculator
_LONGEST_STATEMENT = 2_000_000_000  # T-states
_PAGING_PORT = (0x8002, 0)
_BASIC_ROM = 0x10
_DIRECT_COMMAND = 0xFFFE


class Verifier:
    def __init__(
        self, machine: zxplug.Machine, interpreter: Interpreter, home: zxplug.Bank, basic: zxplug.Bank
    ) -> None:
        self._bus = machine.bus
        self._cpu = machine.device(Z80)
        self._interpreter = interpreter
        self._reads: list[tuple[int, int]] = []
        interpreter.port_reads = self._reads
        self._spare_bus = bus = zxplug.Bus(machine.frame_tstates)
        self._home, self._basic = home, basic
        self._copies = {bank: bus.add_bank(bank.name, ROM_SIZE, writable=False) for bank in {home, basic}}
        self._spare_ram = bus.add_bank("spare ram", 0x10000 - ROM_SIZE)
        bus.map(ROM_SIZE, self._spare_ram)
        bus.on_in(0, 0, self._repeat_read)
        bus.on_out(*_PAGING_PORT, lambda _, value: self._page(basic if value & _BASIC_ROM else home))
        self._spare_cpu = Z80(bus)

    def check(self) -> None:
        """A trap handler that lets the interpreter take a single step, and checks it."""
        statements = self._interpreter.statements
        registers = {name: getattr(self._cpu, name) for name in (*_REGISTERS, *_SCRAPS)}
        before = self._read_ram()
        self._reads.clear()
        self._bus.horizon = 0
        self._interpreter.at_statement()
        if self._interpreter.statements == statements:
            return
        self._run_rom(registers, before)
        if difference := self._memory_difference(registers["pc"]) or self._register_difference():
            line = int.from_bytes(before[PPC - ROM_SIZE :][:2], "little")
            place = "the direct command" if line == _DIRECT_COMMAND else f"line {line}"
            raise Mismatch(f"basic_accel: {place}, statement {before[SUBPPC - ROM_SIZE] + 1}: {difference}")

    def _read_ram(self) -> bytearray:
        quarters: list[bytes | memoryview] = []
        for address in range(ROM_SIZE, 0x10000, ROM_SIZE):
            bank = self._bus.bank_at(address)
            whole = bank is not None and len(bank.data) == ROM_SIZE
            quarters.append(bank.data if bank and whole else self._bus.peek_range(address, ROM_SIZE))
        return bytearray().join(quarters)

    def _page(self, rom: zxplug.Bank) -> None:
        self._spare_bus.map(0, self._copies[rom])

    def _repeat_read(self, port: int) -> int:
        read = next((read for read in self._reads if read[0] == port), None)
        if read is None:
            return 0xFF
        self._reads.remove(read)
        return read[1]

    def _run_rom(self, registers: dict[str, int], ram: bytearray) -> None:
        bus, cpu = self._spare_bus, self._spare_cpu
        for bank, copy in self._copies.items():
            copy.data[:] = bank.data
        self._page(self._home)
        self._spare_ram.data[:] = ram
        for name, value in registers.items():
            setattr(cpu, name, value)
        bus.deadline = bus.tstates + 1  # one instruction, to get clear of the start
        cpu.run()
        with bus.on_execute(self._cpu.pc, bus.stop, bank=self._copies[self._home]):
            bus.deadline = bus.tstates + _LONGEST_STATEMENT
            cpu.run()
        bus.stopping = False
        bus.tstates += 1  # or a trap at the address where it stopped would count as served

    def _register_difference(self) -> str | None:
        for name in _REGISTERS:
            native, rom = getattr(self._cpu, name), getattr(self._spare_cpu, name)
            if native != rom:
                return f"{name} is {native:04X}, and the ROM leaves {rom:04X}"
        return None

    def _memory_difference(self, start: int) -> str | None:
        native, rom = self._read_ram(), bytearray(self._spare_ram.data)
        lowest = self._interpreter.lowest_ceiling + HEADROOM - _STACK_IN_HEADROOM
        spent = slice(lowest - ROM_SIZE, self._cpu.sp - ROM_SIZE)
        rom[spent] = native[spent]
        if self._home is not self._basic and self._cpu.pc != start:  # the ROM is about to overwrite these
            call_between_roms = slice(TARGET - ROM_SIZE, RETADDR + 2 - ROM_SIZE)
            rom[call_between_roms] = native[call_between_roms]
        if native == rom:
            return None
        for index in range(len(native)):
            address = ROM_SIZE + index
            bank = self._bus.bank_at(address)
            if native[index] != rom[index] and bank is not None and bank.writable:
                values = f"{native[index]:02X}, and the ROM leaves {rom[index]:02X}"
                return f"the byte at {_name(address)} is {values}"
        return None


def _name(address: int) -> str:
    from zxplug_routines import rom48

    symbol = rom48().nearest(address)
    known = symbol is not None and symbol.address <= address < symbol.end
    return f"0x{address:04X} ({symbol.name})" if symbol and known else f"0x{address:04X}"
