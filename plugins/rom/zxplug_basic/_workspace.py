"""The program's place in a Spectrum's memory, which the system variables give."""

import contextlib
from collections.abc import Iterator

from zxplug import Error, Machine
from zxplug_basic._charset import ENTER
from zxplug_basic._program import Program

_VARS, _PROG, _E_LINE, _STKEND, _RAMTOP = 0x5C4B, 0x5C53, 0x5C59, 0x5C65, 0x5CB2
_K_CUR, _WORKSP, _STKBOT = 0x5C5B, 0x5C61, 0x5C63
_END_MARKER = 0x80
_POINTERS = range(_VARS, _STKEND + 2, 2)  # the fourteen that the ROM moves when it makes room
_FIRST_FREE_ADDRESS = 0x5CB6  # after the system variables
_STACK_BYTES = 48
_SPARE_BYTES = _STACK_BYTES + 80  # the ROM keeps that many clear below the machine stack
_PAGED_BANK = 0x07


def program_in(machine: Machine) -> Program:
    """Empty where the system variables make no sense: before the ROM sets them, or once a game has."""
    memory = machine.memory
    start, variables, edit_line = map(memory.word, (_PROG, _VARS, _E_LINE))
    if not _FIRST_FREE_ADDRESS <= start <= variables:
        return Program(b"")
    with _basic_paged_in(machine):
        ended = variables < edit_line and memory[edit_line - 1] == _END_MARKER
        return Program(memory[start:variables], memory[variables : edit_line - 1] if ended else b"")


def replace_edit_line(machine: Machine, line: bytes) -> None:
    """In a machine that waits in its editor, where nothing lies beyond that line."""
    memory = machine.memory
    start, data = memory.word(_E_LINE), line + bytes([ENTER, _END_MARKER])
    if not _FIRST_FREE_ADDRESS <= start <= memory.word(_RAMTOP) - _STACK_BYTES - len(data):
        raise Error(f"{machine.name} has no room for this line")
    with _basic_paged_in(machine):
        memory[start : start + len(data)] = data
    memory.set_word(_K_CUR, start + len(line))
    for pointer in (_WORKSP, _STKBOT, _STKEND):
        memory.set_word(pointer, start + len(data))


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
