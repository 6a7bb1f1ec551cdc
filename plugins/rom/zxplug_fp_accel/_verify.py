"""The verify setting: repeat each native step on a spare Z80 that runs the ROM, and compare."""

from collections.abc import Callable
from functools import partial

import zxplug
from zxplug_fp_accel._calculator import Calculator
from zxplug_fp_accel._mismatch import Mismatch
from zxplug_fp_accel._names import BREG, FP_CALC_2, RE_ENTRY, ROM_SIZE
from zxplug_number import Number
from zxplug_z80 import Z80

_LIVE_BETWEEN_LITERALS = ("pc", "sp", "de", "hl", "af_alt", "bc_alt", "hl_alt", "ix", "iy")
_REGISTERS = (*_LIVE_BETWEEN_LITERALS, "af", "bc", "de_alt", "memptr")
_SPENT_STACK = 48  # bytes below SP in which the ROM's calls may have left anything
_LONGEST_STEP = 100_000  # T-states; stk-const 31 takes a quarter of that
_QUARTER = 0x4000


class Verifier:
    def __init__(self, machine: zxplug.Machine, calculator: Calculator) -> None:
        self._bus = machine.bus
        self._cpu = machine.device(Z80)
        self._calculator = calculator
        self._spare_bus = bus = zxplug.Bus(machine.frame_tstates)
        self._spare_rom = bus.add_bank("rom", ROM_SIZE, writable=False)
        self._spare_ram = bus.add_bank("ram", 0x10000 - ROM_SIZE)
        bus.map(0, self._spare_rom)
        bus.map(ROM_SIZE, self._spare_ram)
        self._spare_cpu = Z80(bus)

    def checking(self, handler: Callable[[], object]) -> Callable[[], None]:
        """A trap handler that lets `handler` take a single step, and checks it."""
        return partial(self._check, handler)

    def _check(self, handler: Callable[[], object]) -> None:
        tstates, steps = self._bus.tstates, self._calculator.steps
        registers = {name: getattr(self._cpu, name) for name in _REGISTERS}
        memory = self._read_memory()
        self._bus.horizon = 0
        handler()
        if self._calculator.steps != steps:
            self._run_rom(registers, memory, self._cpu.pc)
            if difference := self._memory_difference() or self._register_difference():
                raise Mismatch(
                    f"fp_accel: at T-state {tstates}, {_describe(registers, memory)}: {difference}"
                )

    def _read_memory(self) -> bytearray:
        quarters: list[bytes | memoryview] = []
        for address in range(0, 0x10000, _QUARTER):
            bank = self._bus.bank_at(address)
            whole = bank is not None and len(bank.data) == _QUARTER
            quarters.append(bank.data if bank and whole else self._bus.peek_range(address, _QUARTER))
        return bytearray().join(quarters)

    def _run_rom(self, registers: dict[str, int], memory: bytearray, goal: int) -> None:
        bus, cpu = self._spare_bus, self._spare_cpu
        self._spare_rom.data[:] = memory[:ROM_SIZE]
        self._spare_ram.data[:] = memoryview(memory)[ROM_SIZE:]
        for name, value in registers.items():
            setattr(cpu, name, value)
        bus.deadline = bus.tstates + 1  # one instruction, to get clear of RE-ENTRY
        cpu.run()
        with bus.on_execute(goal, bus.stop):
            bus.deadline = bus.tstates + _LONGEST_STEP
            cpu.run()
        bus.stopping = False
        bus.tstates += 1  # or a trap at the address where it stopped would count as served

    def _register_difference(self) -> str | None:
        for name in _LIVE_BETWEEN_LITERALS if self._cpu.pc == RE_ENTRY else _REGISTERS:
            native, rom = getattr(self._cpu, name), getattr(self._spare_cpu, name)
            if native != rom:
                return f"{name} is {native:04X}, and the ROM leaves {rom:04X}"
        return None

    def _memory_difference(self) -> str | None:
        native = self._read_memory()
        rom = bytearray().join((self._spare_rom.data, self._spare_ram.data))
        spent = slice(max(0, self._cpu.sp - _SPENT_STACK), self._cpu.sp)
        rom[spent] = native[spent]
        if native == rom:
            return None
        address = next(address for address in range(0x10000) if native[address] != rom[address])
        result = self._cpu.hl
        if result <= address < result + 5:
            return f"the result is {_number(native, result)}, and the ROM leaves {_number(rom, result)}"
        return f"the byte at 0x{address:04X} is {native[address]:02X}, and the ROM leaves {rom[address]:02X}"


def _number(memory: bytearray, address: int) -> str:
    number = Number.from_bytes(memory[address : address + 5])
    return f"{number} [{number.hex()}]"


def _describe(registers: dict[str, int], memory: bytearray) -> str:
    from zxplug_routines import rom48

    symbols = rom48()
    if registers["pc"] != RE_ENTRY:
        routine = symbols.routine_at(registers["pc"])
        return f"in {routine.name if routine else 'the ROM'}"
    stream, end = registers["hl_alt"], registers["de"]
    literal = memory[BREG] if memory[stream] == FP_CALC_2 else memory[stream]
    name = symbols.literals[literal].name if literal in symbols.literals else f"literal {literal:02X}"
    return (
        f"{name} at 0x{stream:04X} on a stack ending {_number(memory, end - 10)}, {_number(memory, end - 5)}"
    )
