"""Hooks inside the ROM's arithmetic and printing, which note the mantissas that the Z80's registers hold."""

from collections.abc import Callable
from functools import partial

from zxplug_explain._steps import BitRow, Step
from zxplug_routines import Call, rom48
from zxplug_spectrum import sysvars
from zxplug_z80 import Z80

# Places that have no name in the ROM's disassembly
_SHIFT_ENDS, _SUM_IS_MADE, _SHORT_SUM_IS_STORED = 0x2FF3, 0x3070, 0x3037
_WHOLE_PART_IS_DECIMAL, _DIGIT_IS_MADE = 0x2E94, 0x2EFE
_DECIMAL_DIGITS = slice(sysvars.MEMBOT + 20, sysvars.MEMBOT + 25)  # the calculator's mem-4: two to a byte

_CARRY = 0x01
_MULTIPLY_COUNT, _DIVIDE_COUNT = 0x21, 0xDF  # B before the first pass; it counts down, and up
_LONGEST_SHIFT = 32


class BitWatcher:
    """`current()` gives the step that is being worked out."""

    def __init__(self, current: Callable[[], Step | None]) -> None:
        self._current = current
        self._places = 0  # by which SHIFT-FP is shifting
        self._multiplier_bit = 0
        self._doubled = False  # the remainder, since the last pass of DIV-LOOP
        self._bytes_multiplied = 0  # by ten, towards the next digit

    def handlers(self) -> dict[int, Callable[[Call], None]]:
        by_name: dict[str, Callable[[Call], None]] = {
            "PREP-ADD": self._prep_add,
            "FETCH-TWO": lambda call: call.on_return(self._fetched),
            "SHIFT-FP": self._shift_fp,
            "ADD-BACK": lambda call: call.on_return(
                partial(self._result, "ADD-BACK", "rounded", "1 is added")
            ),
            "MLT-LOOP": lambda call: setattr(self, "_multiplier_bit", call.cpu.f & _CARRY),
            "STRT-MLT": self._multiply_pass,
            "MULT-RSLT": partial(self._small_integer, "multiply", "product"),
            "DIV-34TH": lambda call: setattr(self, "_doubled", True),
            "COUNT-ONE": self._divide_pass,
            "DIVN-EXPT": self._divn_expt,
            "NORMALISE": self._normalise,
            "OFLOW-CLR": self._normalised,
            "CA=10*A+C": self._times_ten,
        }
        return {rom48()[name].address: handler for name, handler in by_name.items()} | {
            _SHIFT_ENDS: self._shifted,
            _SUM_IS_MADE: lambda call: self._signed("addition", "sum", call.cpu),
            _SHORT_SUM_IS_STORED: partial(self._small_integer, "addition", "sum"),
            _WHOLE_PART_IS_DECIMAL: self._whole_part,
            _DIGIT_IS_MADE: lambda call: self._result("PF-FRN-LP", "fraction", f"digit {call.cpu.c}", call),
        }

    def _add(self, routine: str, what: str, mantissa: int | str, **others: str) -> None:
        if step := self._current():
            bits = mantissa if isinstance(mantissa, str) else f"{mantissa:032b}"
            step.bits.append(BitRow(routine, what, bits, **others))

    def _result(self, routine: str, what: str, note: str, call: Call) -> None:
        self._add(routine, what, _de(call.cpu), note=note)

    def _signed(self, routine: str, what: str, cpu: Z80, note: str = "") -> None:
        """In an addition, L' holds the sign of the mantissa in D'E'DE, in two's complement."""
        self._add(routine, what, _de(cpu), whole=f"{cpu.hl_alt & 3:02b}", note=note)

    def _small_integer(self, routine: str, what: str, call: Call) -> None:
        self._add(routine, what, f"{call.cpu.de:016b}".rjust(32), note="small integers need only 16 bits")

    # Addition

    def _prep_add(self, call: Call) -> None:
        address = call.cpu.hl

        def prepared(call: Call) -> None:
            sign, *mantissa = call.machine.bus.peek_range(address, 5)
            note = f"exponent {call.cpu.a:02X}"
            self._add("PREP-ADD", "operand", int.from_bytes(mantissa), whole=f"{sign & 3:02b}", note=note)

        call.on_return(prepared)

    def _fetched(self, call: Call) -> None:
        cpu, step = call.cpu, self._current()
        first, operation = cpu.bc_alt << 16 | cpu.c << 8 | cpu.b, step and step.operation
        exponents = [f"exponent {byte:02X}" for byte in cpu.hl_alt.to_bytes(2)]
        if operation in ("add", "subtract"):
            self._add("FETCH-TWO", "larger", first, whole=f"{cpu.hl_alt >> 8 & 3:02b}")
            self._signed("FETCH-TWO", "smaller", cpu)
        elif operation in ("multiply", "divide"):
            self._add("FETCH-TWO", "first", first, note=exponents[0])
            self._add("FETCH-TWO", "second", _de(cpu), note=exponents[1])
        else:  # printing uses only one number, and then puts back the bit that held its sign
            self._add("FETCH-TWO", "to print", _de(cpu) | 1 << 31, note=exponents[1])

    def _shift_fp(self, call: Call) -> None:
        self._places = call.cpu.a
        if not 0 < self._places <= _LONGEST_SHIFT:
            note = "shifted right out" if self._places else "no shift is needed"
            call.on_return(lambda call: self._signed("SHIFT-FP", "shifted", call.cpu, note))

    def _shifted(self, call: Call) -> None:
        cpu = call.cpu
        whole, lost = f"{cpu.hl_alt & 3:02b}", str(cpu.f & _CARRY)
        self._add("SHIFT-FP", "shifted", _de(cpu), whole=whole, guard=lost, note=f"right by {self._places}")

    # Multiplication and division

    def _multiply_pass(self, call: Call) -> None:
        if number := _MULTIPLY_COUNT - call.cpu.b:
            note = f"pass {number}: {'add and shift' if self._multiplier_bit else 'shift'}"
            self._add("MLT-LOOP", "product", _hl(call.cpu), note=note)

    def _divide_pass(self, call: Call) -> None:
        number = (call.cpu.b - _DIVIDE_COUNT & 0xFF) + 1
        fault = "" if number == 1 or self._doubled else ", not doubled!"
        self._add(
            "DIV-LOOP", "remainder", _hl(call.cpu), note=f"bit {number} is {call.cpu.f & _CARRY}{fault}"
        )
        self._doubled = False

    def _divn_expt(self, call: Call) -> None:
        self._add("DIVN-EXPT", "result", _de(call.cpu), guard=f"{call.cpu.bc_alt >> 14:02b}")

    def _normalise(self, call: Call) -> None:
        cpu = call.cpu
        note = f"exponent {call.memory[cpu.hl]:02X}"
        self._add("NORMALISE", "before", _de(cpu), guard=f"{cpu.a >> 6:02b}", note=note)

    def _normalised(self, call: Call) -> None:
        self._result("NORMALISE", "after", f"exponent {call.memory[call.cpu.hl]:02X}", call)

    # Printing

    def _whole_part(self, call: Call) -> None:
        self._add(
            "PF-BITS", "whole part", "", note=f"digits {call.memory[_DECIMAL_DIGITS].hex().lstrip('0')}"
        )

    def _times_ten(self, call: Call) -> None:
        """The fraction is multiplied by ten a byte at a time, from its right. The last carry is the digit."""
        byte, carry, place = call.cpu.a, call.cpu.c, 3 - self._bytes_multiplied % 4
        self._bytes_multiplied += 1

        def multiplied(call: Call) -> None:
            bits = (" " * 8 * place + f"{call.cpu.a:08b}").ljust(32)
            self._add("CA=10*A+C", f"byte {place + 1}", bits, note=f"10*{byte}+{carry}, carry {call.cpu.c}")

        call.on_return(multiplied)


def _de(cpu: Z80) -> int:
    return cpu.de_alt << 16 | cpu.de


def _hl(cpu: Z80) -> int:
    return cpu.hl_alt << 16 | cpu.hl
