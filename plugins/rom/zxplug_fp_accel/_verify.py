"""The verify setting: repeat each native step on a spare Z80 that runs the ROM, and compare."""

from collections.abc import Callable
from functools import partial

import zxplug
from zxplug_fp_accel._calculator import Calculator
from zxplug_fp_accel._mismatch import Mismatch
from zxplug_fp_accel._names import BREG, FP_CALC_2, RE_ENTRY
from zxplug_number import Number
from zxplug_routines import rom48
from zxplug_routines.spare import SpareZ80

_LIVE_BETWEEN_LITERALS = ("pc", "sp", "de", "hl", "af_alt", "bc_alt", "hl_alt", "ix", "iy")
_REGISTERS = (*_LIVE_BETWEEN_LITERALS, "af", "bc", "de_alt", "memptr")
_SPENT_STACK = 48  # bytes below SP in which the ROM's calls may have left anything
_LONGEST_STEP = 100_000  # T-states; stk-const 31 takes a quarter of that


class Verifier:
    def __init__(self, machine: zxplug.Machine, calculator: Calculator) -> None:
        self._bus = machine.bus
        self._cpu = machine.cpu
        self._calculator = calculator
        self._spare = SpareZ80(machine)

    def checking(self, handler: Callable[[], object]) -> Callable[[], None]:
        """A trap handler that lets `handler` take a single step, and checks it."""
        return partial(self._check, handler)

    def _check(self, handler: Callable[[], object]) -> None:
        tstates, steps, spare = self._bus.tstates, self._calculator.steps, self._spare
        spare.copy_machine()
        self._bus.horizon = 0
        handler()
        if self._calculator.steps != steps:
            spare.run_to(self._cpu.pc, _LONGEST_STEP)
            if difference := self._memory_difference() or self._register_difference():
                spare.go_back()
                raise Mismatch(f"fp_accel: at T-state {tstates}, {_describe(spare)}: {difference}")

    def _register_difference(self) -> str | None:
        for name in _LIVE_BETWEEN_LITERALS if self._cpu.pc == RE_ENTRY else _REGISTERS:
            native, rom = getattr(self._cpu, name), getattr(self._spare.cpu, name)
            if native != rom:
                return f"{name} is {native:04X}, and the ROM leaves {rom:04X}"
        return None

    def _memory_difference(self) -> str | None:
        spare, result = self._spare, self._cpu.hl
        spare.ignore(range(max(0, self._cpu.sp - _SPENT_STACK), self._cpu.sp))
        for place, (native, rom) in spare.memory_differences().items():
            if place in range(result, result + 5):
                numbers = _number(self._bus, result), _number(spare.bus, result)
                return f"the result is {numbers[0]}, and the ROM leaves {numbers[1]}"
            name = place if isinstance(place, str) else f"0x{place:04X}"
            return f"the byte at {name} is {native:02X}, and the ROM leaves {rom:02X}"
        return None


def _number(bus: zxplug.Bus, address: int) -> str:
    number = Number.from_bytes(bus.peek_range(address, 5))
    return f"{number} [{number.hex()}]"


def _describe(spare: SpareZ80) -> str:
    """The step that the spare is about to take."""
    symbols, bus, cpu = rom48(), spare.bus, spare.cpu
    if cpu.pc != RE_ENTRY:
        routine = symbols.routine_at(cpu.pc)
        return f"in {routine.name if routine else 'the ROM'}"
    stream, end = cpu.hl_alt, cpu.de
    literal = bus.peek(BREG if bus.peek(stream) == FP_CALC_2 else stream)
    name = symbols.literals[literal].name if literal in symbols.literals else f"literal {literal:02X}"
    return f"{name} at 0x{stream:04X} on a stack ending {_number(bus, end - 10)}, {_number(bus, end - 5)}"
