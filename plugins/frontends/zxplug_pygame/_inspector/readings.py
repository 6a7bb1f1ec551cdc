"""The calculator's stack, the registers and the code at PC, as text. Reading them changes nothing."""

import zxplug
from zxplug_spectrum import sysvars

_NUMBER_SIZE = 5
_PAIRS = ("af", "bc", "de", "hl")
_Z80_REGISTERS = (
    *_PAIRS,
    *(f"{pair}_alt" for pair in _PAIRS),
    "ix",
    "iy",
    "sp",
    "pc",
    "i",
    "r",
    "im",
    "iff1",
)
_FLAGS = "SZ5H3PNC"


def calculator_stack(machine: zxplug.Machine, most: int) -> tuple[int, tuple[tuple[str, str], ...]] | None:
    """Its depth, and each number from the top as a decimal and as bytes. None if BASIC is not in charge."""
    from zxplug_number import Number

    bottom, end = machine.memory.word(sysvars.STKBOT), machine.memory.word(sysvars.STKEND)
    depth, odd_bytes = divmod(end - bottom, _NUMBER_SIZE)
    if not getattr(machine.devices.get("routines"), "rom_banks", ()) or bottom < sysvars.CHINFO:
        return None
    if depth < 0 or odd_bytes:
        return None
    tops = range(end, end - _NUMBER_SIZE * min(depth, most), -_NUMBER_SIZE)
    entries = (machine.memory[top - _NUMBER_SIZE : top] for top in tops)
    return depth, tuple((str(Number.from_bytes(entry)), entry.hex(" ").upper()) for entry in entries)


def _is_z80(machine: zxplug.Machine) -> bool:
    return all(hasattr(machine.cpu, name) for name in _Z80_REGISTERS)


def registers(machine: zxplug.Machine) -> tuple[tuple[str, str], ...]:
    cpu = machine.cpu
    if not _is_z80(machine):
        return (("PC", f"{cpu.pc:04X}"),)
    words = [(name.upper().replace("_ALT", "'"), f"{getattr(cpu, name):04X}") for name in _Z80_REGISTERS[:12]]
    flags = "".join(flag if cpu.af & 0x80 >> bit else "-" for bit, flag in enumerate(_FLAGS))
    return (
        *words,
        ("IR", f"{cpu.i:02X}{cpu.r:02X}"),
        ("IM", f"{cpu.im} {'EI' if cpu.iff1 else 'DI'}"),
        ("F", flags),
    )


def code(machine: zxplug.Machine, count: int) -> tuple[tuple[str, str], ...]:
    """Addresses and instructions from PC on; or bytes, where there is no disassembler."""
    pc = machine.cpu.pc
    if "debug" in machine.devices and _is_z80(machine):
        return tuple((f"{line.address:04X}", line.text) for line in machine.debug.disassemble(pc, count))
    starts = range(pc, min(pc + 4 * count, 0x10000 - 3), 4)
    return tuple((f"{start:04X}", machine.memory[start : start + 4].hex(" ").upper()) for start in starts)


def place(machine: zxplug.Machine) -> str:
    routines = machine.devices.get("routines")
    return str(routines.describe(machine.cpu.pc)) if routines else ""
