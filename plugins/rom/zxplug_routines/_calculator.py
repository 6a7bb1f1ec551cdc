"""The stack of the ROM's calculator, as Python values."""

import struct
from typing import TYPE_CHECKING

import zxplug
import zxplug_charset
from zxplug_routines._reports import BasicReport
from zxplug_spectrum import require_spectrum, sysvars

if TYPE_CHECKING:  # imported late, since every machine imports this file and few use it
    from fractions import Fraction

    from zxplug_number import Number

_ENTRY_SIZE = 5
_STRING = struct.Struct("<xHH")  # a string's entry holds its address and its length
_RE_ENTRY = 0x3365  # where the routine of each calculator literal returns


class CalculatorStack:
    """`call.calculator`. The caller must know which entries are strings: the ROM does not record it.

    The object has no state, so `CalculatorStack(machine)` works outside a hook too.
    """

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._workspace = require_spectrum(machine, "the calculator's stack").workspace

    def __len__(self) -> int:
        word = self._machine.memory.word
        return max(0, word(sysvars.STKEND) - word(sysvars.STKBOT)) // _ENTRY_SIZE

    def peek(self, depth: int = 0) -> "Number":
        """The number on top, or the one `depth` entries below it."""
        from zxplug_number import Number

        return Number.from_bytes(self._entry(depth))

    def peek_string(self, depth: int = 0) -> str:
        """As `peek`, for a string. `zxplug_charset.encode` gives its exact codes."""
        start, length = _STRING.unpack(self._entry(depth))
        return zxplug_charset.decode(self._workspace.read(start, min(start + length, 0x10000)))

    def pop(self) -> "Number":
        number = self.peek()
        self._move_end(-_ENTRY_SIZE)
        return number

    def pop_string(self) -> str:
        string = self.peek_string()
        self._move_end(-_ENTRY_SIZE)
        return string

    def push(self, value: "Number | float | Fraction | str | bytes") -> None:
        """Add a number or a string. Too big a number raises report 6, and too little memory report 4."""
        from zxplug_number import Number, NumberTooBig

        if not self._workspace.is_set_up:
            raise zxplug.Error(f"{self._machine.name} has not started BASIC, so it has no calculator stack")
        if isinstance(value, str | bytes):
            codes = zxplug_charset.encode(value) if isinstance(value, str) else value
            self._require_room(len(codes) + _ENTRY_SIZE)
            entry = _STRING.pack(self._store(codes), len(codes))
        else:
            self._require_room(_ENTRY_SIZE)
            try:
                entry = bytes(Number(value))
            except NumberTooBig:
                raise BasicReport("6") from None
        self._workspace.write(self._machine.memory.word(sysvars.STKEND), entry)
        self._move_end(_ENTRY_SIZE)

    def _entry(self, depth: int) -> bytes:
        if zxplug.require_int("the depth", depth, 0, 0xFFFF) >= len(self):
            problem = f"has no entry at depth {depth}" if len(self) else "is empty"
            raise zxplug.Error(f"the calculator's stack {problem}")
        end = self._machine.memory.word(sysvars.STKEND) - depth * _ENTRY_SIZE
        return self._workspace.read(end - _ENTRY_SIZE, end)

    def _move_end(self, distance: int) -> None:
        memory = self._machine.memory
        memory.set_word(sysvars.STKEND, memory.word(sysvars.STKEND) + distance)

    def _require_room(self, size: int) -> None:
        if size > self._workspace.free:
            raise BasicReport("4")

    def _store(self, codes: bytes) -> int:
        """Put a string's characters in the workspace, which moves the stack up. Returns their address."""
        cpu, memory = self._machine.cpu, self._machine.memory
        address = self._workspace.append(codes)
        if _RE_ENTRY in (cpu.pc, memory.word(cpu.sp)):  # in a literal, HL and DE point into the stack
            cpu.hl, cpu.de = cpu.hl + len(codes) & 0xFFFF, cpu.de + len(codes) & 0xFFFF
        return address
