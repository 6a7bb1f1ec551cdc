"""The verify setting: repeat each native statement on a spare Z80 that runs the ROM, and compare."""

import zxplug
from zxplug_basic_accel._interpreter import Interpreter
from zxplug_basic_accel._mismatch import Mismatch
from zxplug_basic_accel._names import HEADROOM
from zxplug_routines import rom48
from zxplug_routines.spare import SpareZ80
from zxplug_spectrum.sysvars import PPC, RETADDR, SUBPPC, TARGET

_REGISTERS = ("pc", "sp", "ix", "iy")  # those that a statement hands on
_STACK_IN_HEADROOM = HEADROOM - 140  # the rest is for TEST-ROOM and the calculator
_LONGEST_STATEMENT = 2_000_000_000  # T-states
_DIRECT_COMMAND = 0xFFFE


class Verifier:
    def __init__(
        self, machine: zxplug.Machine, interpreter: Interpreter, home: zxplug.Bank, basic: zxplug.Bank
    ) -> None:
        self._machine = machine
        self._cpu = machine.cpu
        self._interpreter = interpreter
        self._home, self._basic = home, basic
        self._spare = SpareZ80(machine)

    def check(self) -> None:
        """A trap handler that lets the interpreter take a single step, and checks it."""
        memory, spare = self._machine.memory, self._spare
        statements, start = self._interpreter.statements, self._cpu.pc
        line, statement = memory.word(PPC), memory[SUBPPC] + 1
        spare.copy_machine()
        self._machine.bus.horizon = 0
        self._interpreter.at_statement()
        if self._interpreter.statements == statements:
            return
        spare.answer_ports([(port, value) for port, value, _ in self._interpreter.guest.ports.answers])
        spare.run_to(self._cpu.pc, _LONGEST_STATEMENT, self._home)
        if difference := self._memory_difference(start) or self._register_difference():
            place = "the direct command" if line == _DIRECT_COMMAND else f"line {line}"
            raise Mismatch(f"basic_accel: {place}, statement {statement}: {difference}")

    def _register_difference(self) -> str | None:
        for name in _REGISTERS:
            native, rom = getattr(self._cpu, name), getattr(self._spare.cpu, name)
            if native != rom:
                return f"{name} is {native:04X}, and the ROM leaves {rom:04X}"
        return None

    def _memory_difference(self, start: int) -> str | None:
        spare = self._spare
        lowest = self._interpreter.guest.lowest_ceiling + HEADROOM - _STACK_IN_HEADROOM
        spare.ignore(range(lowest, self._cpu.sp))
        if self._home is not self._basic and self._cpu.pc != start:
            spare.ignore(range(TARGET, RETADDR + 2))  # the next call between the ROMs overwrites these
        for place, (native, rom) in spare.memory_differences().items():
            return f"the byte at {_name(place)} is {native:02X}, and the ROM leaves {rom:02X}"
        return None


def _name(place: int | str) -> str:
    if isinstance(place, str):
        return place
    symbol = rom48().nearest(place)
    return f"0x{place:04X} ({symbol.name})" if symbol else f"0x{place:04X}"
