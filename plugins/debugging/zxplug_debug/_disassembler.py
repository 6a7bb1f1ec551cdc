"""Bytes to instructions, with no machine involved."""

import re
from collections.abc import Callable, Iterator, Mapping

import attrs

import zxplug
from zxplug_debug import _opcodes
from zxplug_display import Rows

NameOf = Callable[[int], str | None]

LONGEST_INSTRUCTION = 4
_POINTERS = {0xDD: "IX", 0xFD: "IY"}
_FIELD = re.compile(r"\{(\w+)\}")
_FIELD_SIZES = {"offset": 1, "byte": 1, "relative": 1, "word": 2, "address": 2}
_SMALLEST_NAMED_CONSTANT = 0x100  # the 8 in LD BC,8 is a count, not the routine at address 8
_RST_MASK = 0xC7


@attrs.frozen
class Instruction:
    """One instruction, or some bytes of data; `str()` gives a line of a listing."""

    address: int
    data: bytes
    text: str
    label: str | None = None
    comment: str | None = None
    assembles: bool = True
    """False if an assembler would refuse `text`, or make other bytes of it."""

    def __str__(self) -> str:
        comment = f"  ; {self.comment}" if self.comment else ""
        code = self.data[:LONGEST_INSTRUCTION].hex(" ").upper()
        return f"{self.address:04X}  {code:<11}  {self.label or '':<12} {self.text}{comment}"


class Disassembly(Rows[Instruction]):
    columns = ("address", "bytes", "label", "instruction", "comment")

    def cells(self, item: Instruction) -> tuple[str | None, ...]:
        return f"{item.address:04X}", item.data.hex(" ").upper(), item.label, item.text, item.comment


def define_bytes(data: bytes) -> str:
    return "DEFB " + ",".join(f"${byte:02X}" for byte in data)


def signed(byte: int) -> int:
    return byte - 256 if byte > 127 else byte


def _template(code: bytes) -> tuple[str | None, int, int, bool]:
    """Returns the opcode's template, its operands' offset, its size without them, and if it assembles."""
    pointer = _POINTERS.get(code[0], "HL")
    at = 0 if pointer == "HL" else 1
    opcode = code[at]
    if at and opcode in (*_POINTERS, 0xED):  # a second prefix cancels the first
        return None, 1, 1, True
    if opcode == 0xED:
        return _opcodes.after_ed(code[1]), 2, 2, code[1] not in _opcodes.ED_WITHOUT_SOURCE
    if opcode == 0xCB and at:  # the displacement comes before the opcode
        return _opcodes.after_cb(code[3], pointer), 2, 3, code[3] & 7 == 6
    if opcode == 0xCB:
        return _opcodes.after_cb(code[1], pointer), 2, 2, True
    template = _opcodes.plain(opcode, pointer)
    return template, at + 1, at + 1, at == 0 or pointer in template


def decode(code: bytes, address: int, name_of: NameOf) -> Instruction:
    """The instruction at the start of `code`, which is at `address`."""
    template, at, size, assembles = _template(code.ljust(LONGEST_INSTRUCTION, b"\0"))
    fields = _FIELD.findall(template or "")
    size += sum(_FIELD_SIZES[field] for field in fields)
    data = code[:size]
    if template is None or len(data) < size:
        return Instruction(address, data, define_bytes(data), name_of(address))

    operands = {}
    for field in fields:
        value = int.from_bytes(data[at : at + _FIELD_SIZES[field]], "little")
        at += _FIELD_SIZES[field]
        if field == "relative":
            value = address + size + signed(value)
            assembles &= 0 <= value <= 0xFFFF
        operands[field] = _operand(field, value & 0xFFFF, name_of)
    restart = name_of(data[-1] & ~_RST_MASK) if template.startswith("RST") else None
    return Instruction(address, data, template.format_map(operands), name_of(address), restart, assembles)


def _operand(field: str, value: int, name_of: NameOf) -> str:
    if field == "byte":
        return f"${value:02X}"
    if field == "offset":
        return f"{'-' if value > 127 else '+'}${abs(signed(value)):02X}"
    name = None if field == "word" and value < _SMALLEST_NAMED_CONSTANT else name_of(value)
    return name or f"${value:04X}"


def disassemble(
    code: bytes, origin: int = 0, names: Mapping[int, str] | None = None
) -> Iterator[Instruction]:
    """The instructions of `code`, whose first byte is at `origin`; `names` maps addresses to labels."""
    origin = zxplug.require_int("origin", origin, 0, 0xFFFF)
    name_of = (names or {}).get
    at = 0
    while at < len(code):
        instruction = decode(bytes(code[at : at + LONGEST_INSTRUCTION]), (origin + at) & 0xFFFF, name_of)
        yield instruction
        at += len(instruction.data)
