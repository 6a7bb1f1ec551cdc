"""What to save of the program in memory, which does not record its own starting line."""

import itertools
import struct
from collections.abc import Iterator

import attrs

from zxplug import Machine
from zxplug_basic._program import PROGRAM_FILE, Program, stored_lines

_TAPE_HEADER = struct.Struct("<14x2H")  # a program's starting line, and its length without variables


def program_to_save(machine: Machine, now: Program, loaded: Program | None) -> Program:
    """The program `now` in memory, with the starting line and variables that it was loaded with."""
    for origin in (loaded, *_programs_on_tape(machine)):
        if origin and origin.code == now.code:
            return origin
    if loaded and set(stored_lines(loaded.code)) & set(stored_lines(now.code)):  # it has been edited
        return attrs.evolve(loaded, code=now.code, variables=loaded.variables and now.variables)
    return Program(now.code)


def _programs_on_tape(machine: Machine) -> Iterator[Program]:
    tape = machine.devices.get("tape")
    blocks = [block.data for block in tape.blocks if block.data] if tape else []
    for header, data in itertools.pairwise(blocks):
        if header.startswith(bytes([0, PROGRAM_FILE])) and len(header) > _TAPE_HEADER.size:
            yield Program.from_saved(data[1:-1], *_TAPE_HEADER.unpack_from(header))
