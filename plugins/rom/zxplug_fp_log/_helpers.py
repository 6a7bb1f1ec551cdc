"""The routines beneath the arithmetic, and the numbers that each holds in registers.

A reader is called as its routine starts. It returns the operands, and a function to get the results with.
"""

from collections.abc import Callable
from functools import partial

from zxplug_fp_log._records import Value, number_value
from zxplug_number import Number
from zxplug_routines import Call
from zxplug_z80 import Z80

Values = tuple[Value, ...]
Reading = tuple[Values, Callable[[], Values]]

_ADDITION_RETURN = 0x305A  # after addition's call of FETCH-TWO
_FIRST = "H'B'C'CB"
_SECOND = "L'D'E'DE"
_MANTISSA = "D'E'DE"


def _held(cpu: Z80, registers: str) -> bytes:
    """The bytes in a run of registers, written as in the ROM's disassembly: "D'E'DE"."""
    alternates = dict(
        zip("BCDEHL", (cpu.bc_alt << 32 | cpu.de_alt << 16 | cpu.hl_alt).to_bytes(6), strict=True)
    )
    return bytes(
        alternates[name] if registers.startswith("'", index + 1) else getattr(cpu, name.lower())
        for index, name in enumerate(registers)
        if name != "'"
    )


def _byte(cpu: Z80, register: str) -> Value:
    data = _held(cpu, register)
    return Value(data[0], data, register)


def _fraction(data: bytes, registers: str = "") -> Value:
    """Read four bytes after the binary point, and perhaps a two's complement sign byte before it."""
    return Value(int.from_bytes(data, signed=len(data) == 5) / (1 << 32), data, registers)


def _held_fraction(cpu: Z80, registers: str) -> Value:
    return _fraction(_held(cpu, registers), registers)


def _size(data: bytes, registers: str = "") -> Value:
    """Read an exponent and a mantissa whose top bit is its leading 1, and not a sign."""
    return Value(abs(Number.from_bytes(data)), data, registers)


def _five_bytes(call: Call, address: int) -> bytes:
    return call.machine.bus.peek_range(address, 5)


def _ca_10a_c(call: Call) -> Reading:
    cpu = call.cpu
    return (_byte(cpu, "A"), _byte(cpu, "C")), lambda: (_byte(cpu, "C"), _byte(cpu, "A"))


def _prep_add(call: Call) -> Reading:
    address = call.cpu.hl
    operand = number_value(_five_bytes(call, address))
    return (operand,), lambda: (_byte(call.cpu, "A"), _fraction(_five_bytes(call, address)))


def _fetch_two(call: Call) -> Reading:
    cpu = call.cpu
    decode = _fraction if call.return_address == _ADDITION_RETURN else _size  # PREP-ADD drops the exponents
    operands = decode(_five_bytes(call, cpu.hl)), decode(_five_bytes(call, cpu.de))
    return operands, lambda: (decode(_held(cpu, _FIRST), _FIRST), decode(_held(cpu, _SECOND), _SECOND))


def _shift_fp(call: Call) -> Reading:
    addend = partial(_held_fraction, call.cpu, _SECOND)
    return (addend(), _byte(call.cpu, "A")), lambda: (addend(),)


def _in_place(registers: str, call: Call) -> Reading:
    fraction = partial(_held_fraction, call.cpu, registers)
    return (fraction(),), lambda: (fraction(),)


def _zeros_4_5(call: Call) -> Reading:
    return (_byte(call.cpu, "A"),), lambda: (_held_fraction(call.cpu, _SECOND),)


def _divn_expt(call: Call) -> Reading:
    cpu, address = call.cpu, call.cpu.hl
    operands = _held_fraction(cpu, _MANTISSA), _byte(cpu, "B'"), _byte(cpu, "A")
    return operands, lambda: (number_value(_five_bytes(call, address)),)


def _normalise(call: Call) -> Reading:
    cpu, address = call.cpu, call.cpu.hl
    exponent = call.memory[address]
    operands = _held_fraction(cpu, _MANTISSA), _byte(cpu, "A"), Value(exponent, bytes([exponent]), "(HL)")
    return operands, lambda: (number_value(_five_bytes(call, address)),)


def _loop_pass(call: Call) -> Reading:
    """The product or remainder so far, and the bit that the carry flag holds."""
    bit = call.cpu.f & 1
    return (_held_fraction(call.cpu, "H'L'HL"), Value(bit, bytes([bit]), "carry")), tuple


READERS: dict[str, Callable[[Call], Reading]] = {
    "CA=10*A+C": _ca_10a_c,
    "PREP-ADD": _prep_add,
    "FETCH-TWO": _fetch_two,
    "SHIFT-FP": _shift_fp,
    "ADDEND-0": partial(_in_place, _SECOND),
    "ZEROS-4/5": _zeros_4_5,
    "ADD-BACK": partial(_in_place, _MANTISSA),
    "MLT-LOOP": _loop_pass,
    "DIV-LOOP": _loop_pass,
    "DIVN-EXPT": _divn_expt,
    "NORMALISE": _normalise,
}
LOOPS = frozenset({"MLT-LOOP", "DIV-LOOP"})  # a line for each pass, so logged only if asked for by name
TAILS = frozenset({"DIVN-EXPT", "NORMALISE"})  # these are jumped to, so they end when their operation does
