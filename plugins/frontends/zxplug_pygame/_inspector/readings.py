"""The calculator's stack, the registers, code and the names of addresses. Reading them changes nothing."""

import zxplug
from zxplug_debug import Instruction
from zxplug_spectrum import spectrum_of, sysvars

_NUMBER_SIZE = 5
_BYTES_A_ROW = 4
_NEVER_PAGED = range(0x4000, 0xC000)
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


def calculator_stack(machine: zxplug.Machine, most: int) -> tuple[int, tuple[tuple[str, str], ...]] | None:
    """Its depth, and each number from the top as a decimal and as bytes. None if BASIC is not in charge."""
    from zxplug_number import Number

    bottom, end = machine.memory.word(sysvars.STKBOT), machine.memory.word(sysvars.STKEND)
    depth, odd_bytes = divmod(end - bottom, _NUMBER_SIZE)
    if not _knows_rom(machine) or bottom < sysvars.CHINFO:
        return None
    if depth < 0 or odd_bytes:
        return None
    tops = range(end, end - _NUMBER_SIZE * min(depth, most), -_NUMBER_SIZE)
    entries = (machine.memory[top - _NUMBER_SIZE : top] for top in tops)
    return depth, tuple((str(Number.from_bytes(entry)), entry.hex(" ").upper()) for entry in entries)


def is_z80(machine: zxplug.Machine) -> bool:
    return all(hasattr(machine.cpu, name) for name in _Z80_REGISTERS)


def registers(machine: zxplug.Machine) -> tuple[tuple[str, str], ...]:
    cpu = machine.cpu
    if not is_z80(machine):
        return (("PC", f"{cpu.pc:04X}"),)
    words = [(name.upper().replace("_ALT", "'"), f"{getattr(cpu, name):04X}") for name in _Z80_REGISTERS[:12]]
    flags = cpu.flag_letters
    return (
        *words,
        ("IR", f"{cpu.i:02X}{cpu.r:02X}"),
        ("IM", f"{cpu.im} {'EI' if cpu.iff1 else 'DI'}"),
        ("F", flags),
    )


def shown_pc(machine: zxplug.Machine) -> int:
    """PC; or while the processor is halted, the address of the HALT."""
    return int(machine.cpu.pc - getattr(machine.cpu, "halted", False)) & 0xFFFF


def code(machine: zxplug.Machine, address: int, count: int, bank: str | None) -> list[Instruction]:
    """Instructions from `address` on; or rows of bytes, for a processor that has no disassembler."""
    if is_z80(machine):
        return machine.debug.disassemble(address, count, bank=bank)
    starts = range(address, min(address + _BYTES_A_ROW * count, 0x10000), _BYTES_A_ROW)
    rows = ((start, machine.bus.peek_range(start, _BYTES_A_ROW)) for start in starts)
    return [Instruction(start, data, data.hex(" ").upper()) for start, data in rows]


def code_before(machine: zxplug.Machine, address: int, count: int, bank: str | None) -> list[Instruction]:
    if is_z80(machine):
        return machine.debug.instructions_before(address, count, bank=bank)
    return code(machine, max(0, address - _BYTES_A_ROW * count), count, bank)


def place(machine: zxplug.Machine, address: int, bank: str | None = None, unnamed: str | None = None) -> str:
    """An address by its name, with its bank if that matters."""
    name = machine.debug.describe(address, bank)
    if name.startswith("0x"):
        name = f"${address:04X}" if unnamed is None else unnamed
    mapped = machine.bus.bank_at(address)
    if is_paged(machine, address) and not in_rom(machine, address):
        name = f"{name} in {bank or (mapped and mapped.name)}"
    return name.strip()


def has_basic(machine: zxplug.Machine) -> bool:
    return "basic" in machine.devices and spectrum_of(machine) is not None and _knows_rom(machine)


def _knows_rom(machine: zxplug.Machine) -> bool:
    return "routines" in machine.devices and bool(machine.routines.rom_banks)


def in_rom(machine: zxplug.Machine, address: int) -> bool:
    bank = machine.bus.bank_at(address)
    return bank is not None and not bank.writable


def is_paged(machine: zxplug.Machine, address: int) -> bool:
    """Whether the program may put another bank at `address`."""
    spectrum = spectrum_of(machine)
    return spectrum is not None and spectrum.model.has_paging and address not in _NEVER_PAGED
