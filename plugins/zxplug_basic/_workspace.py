"""The program's place in a Spectrum's memory, which the system variables give."""

import contextlib
from collections.abc import Iterator

from zxplug import Error, Machine

_VARS, _PROG, _E_LINE, _STKEND, _RAMTOP = 0x5C4B, 0x5C53, 0x5C59, 0x5C65, 0x5CB2
_POINTERS = range(_VARS, _STKEND + 2, 2)  # the fourteen that the ROM moves when it makes room
_FIRST_FREE_ADDRESS = 0x5CB6  # after the system variables
_SPARE_BYTES = 128  # for the machine stack, and the 80 that the ROM keeps clear below it
_PAGED_BANK = 0x07


def program_in(machine: Machine) -> bytes:
    """Empty where the system variables make no sense: before the ROM sets them, or once a game has."""
    start, end = machine.memory.word(_PROG), machine.memory.word(_VARS)
    with _basic_paged_in(machine):
        return machine.memory[start:end] if start >= _FIRST_FREE_ADDRESS else b""


def insert_program(machine: Machine, code: bytes, variables: bytes) -> None:
    """Into a machine that waits in its editor, with no program."""
    memory = machine.memory
    start, end = memory.word(_PROG), memory.word(_STKEND)
    if not _FIRST_FREE_ADDRESS <= start == memory.word(_VARS) < memory.word(_E_LINE) < end:
        raise Error(f"the ROM of {machine.name} did not start Sinclair BASIC")
    size, room = len(code) + len(variables), memory.word(_RAMTOP) - _SPARE_BYTES - end
    if size > room:
        raise Error(f"the program takes {size:,} bytes, and {machine.name} has room for {room:,}")
    with _basic_paged_in(machine):
        memory[start : end + size] = code + variables + memory[start:end]
    for pointer in _POINTERS:
        if memory.word(pointer) > start:
            memory.set_word(pointer, (memory.word(pointer) + size) & 0xFFFF)
    memory.set_word(_VARS, start + len(code))


@contextlib.contextmanager
def _basic_paged_in(machine: Machine) -> Iterator[None]:
    """The 128K's editor keeps a bank of its own at 0xC000, where a long program goes on in bank 0."""
    if "paging" not in machine.devices:
        yield
        return
    latch = machine.paging.latch
    machine.paging.latch = latch & ~_PAGED_BANK
    try:
        yield
    finally:
        machine.paging.latch = latch
