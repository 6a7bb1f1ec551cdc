"""Disassembling a machine's memory, where the BASIC ROM's restarts are followed by data."""

from collections.abc import Iterator

from zxplug_debug._disassembler import LONGEST_INSTRUCTION, Instruction, NameOf, decode, define_bytes, signed
from zxplug_routines import Report, rom48

_RST_ERROR, _RST_CALCULATOR = b"\xcf", b"\xef"
_JUMP_TRUE, _JUMP, _STK_DATA, _DEC_JR_NZ, _END_CALC = 0x00, 0x33, 0x34, 0x35, 0x38
_SERIES = range(0x80, 0xA0)  # the low five bits count the constants that follow
_LONGEST_LITERAL = 1 + 31 * 6


def instructions(memory: bytes, address: int, name_of: NameOf, basic_rom: bool) -> Iterator[Instruction]:
    """Disassemble from `address` to the top of `memory`."""
    calculating = False
    calculator_targets = set()  # these may lie beyond an end-calc and some machine code
    previous = b""
    while address < len(memory):
        if basic_rom and previous == _RST_ERROR:
            report = Report.from_err_nr(memory[address])
            line = _data(memory[address : address + 1], address, name_of, f"{report.code} {report.text}")
            previous = b""
        elif calculating or address in calculator_targets:
            line, target = _literal(memory[address : address + _LONGEST_LITERAL], address, name_of)
            calculator_targets.add(target)
            calculating, previous = line.data[0] != _END_CALC, b""
        else:
            line = decode(memory[address : address + LONGEST_INSTRUCTION], address, name_of)
            calculating, previous = basic_rom and line.data == _RST_CALCULATOR, line.data
        yield line
        address += len(line.data)


def _literal(code: bytes, address: int, name_of: NameOf) -> tuple[Instruction, int | None]:
    """Decode one operation of the calculator. Also returns the address that it may jump to."""
    symbol = rom48().literals.get(code[0])
    comment = symbol.name if symbol else None
    size, target = 1, None
    if code[0] in (_JUMP_TRUE, _JUMP, _DEC_JR_NZ) and len(code) > 1:
        size, target = 2, (address + 1 + signed(code[1])) & 0xFFFF
        comment = f"{comment} {name_of(target) or f'${target:04X}'}"
    for _ in range(code[0] & 0x1F if code[0] in _SERIES else code[0] == _STK_DATA):
        if size < len(code):
            # Bits 6-7 count the mantissa's bytes, less one; if the rest are 0, the exponent has its own byte.
            size += 2 + (code[size] >> 6) + (code[size] & 0x3F == 0)
    return _data(code[:size], address, name_of, comment), target


def _data(data: bytes, address: int, name_of: NameOf, comment: str | None) -> Instruction:
    return Instruction(address, data, define_bytes(data), name_of(address), comment)
