"""Reading and changing the program and the edit line in a Spectrum's memory."""

from collections.abc import Iterable

from zxplug import Error, Machine
from zxplug_basic._charset import ENTER
from zxplug_basic._program import Program, store_line, stored_lines
from zxplug_spectrum import Spectrum, sysvars

_END_MARKER = 0x80
_STACK_BYTES = 48  # that the ROM has in use, below RAMTOP
_SPARE_BYTES = _STACK_BYTES + 80  # it keeps that many more clear


def program_in(machine: Machine, spectrum: Spectrum) -> Program:
    """The program in memory. It is empty before the ROM has started, or if a game has taken over."""
    memory = machine.memory
    start, variables, edit_line = map(memory.word, (sysvars.PROG, sysvars.VARS, sysvars.E_LINE))
    if not sysvars.CHINFO <= start <= variables:
        return Program(b"")
    code, rest = spectrum.workspace.read(start, variables), spectrum.workspace.read(variables, edit_line)
    return Program(code, rest[:-1] if rest.endswith(bytes([_END_MARKER])) else b"")


def edit_line(machine: Machine) -> tuple[bytes, bytes]:
    """What has been typed into the 48K's editor, before and after the cursor."""
    memory = machine.memory
    start, cursor, end = map(memory.word, (sysvars.E_LINE, sysvars.K_CUR, sysvars.WORKSP))
    line = memory[start : max(start, end - 2)]
    return line[: cursor - start], line[cursor - start :]


def replace_edit_line(machine: Machine, spectrum: Spectrum, line: bytes, after_cursor: bytes = b"") -> None:
    """Set the line being edited. The editor must be waiting, so that nothing lies beyond that line."""
    memory = machine.memory
    start, data = memory.word(sysvars.E_LINE), line + after_cursor + bytes([ENTER, _END_MARKER])
    if not sysvars.CHINFO <= start <= memory.word(sysvars.RAMTOP) - _STACK_BYTES - len(data):
        raise Error(f"{machine.name} has no room for this line")
    spectrum.workspace.write(start, data)
    memory.set_word(sysvars.K_CUR, start + len(line))
    for pointer in (sysvars.WORKSP, sysvars.STKBOT, sysvars.STKEND):
        memory.set_word(pointer, start + len(data))


def insert_program(machine: Machine, spectrum: Spectrum, program: Program) -> None:
    """Put a program into a machine that is waiting in its editor and has none."""
    memory = machine.memory
    start = memory.word(sysvars.PROG)
    if not spectrum.workspace.is_set_up or start != memory.word(sysvars.VARS):
        raise Error(f"the ROM of {machine.name} did not start Sinclair BASIC")
    data = program.code + program.variables
    room = memory.word(sysvars.RAMTOP) - _SPARE_BYTES - memory.word(sysvars.STKEND)
    if len(data) > room:
        raise Error(f"the program takes {len(data):,} bytes, and {machine.name} has room for {room:,}")
    spectrum.workspace.splice(start, start, data)
    memory.set_word(sysvars.VARS, start + len(program.code))


def merge_lines(machine: Machine, spectrum: Spectrum, lines: Iterable[tuple[int, bytes]]) -> None:
    """Enter each numbered line as the editor does. One with no bytes deletes the line of its number."""
    memory, code = machine.memory, program_in(machine, spectrum).code
    old = list(stored_lines(code))
    new, unchanged, last = old.copy(), len(old), 0
    for last, body in lines:
        index = next((index for index, (number, _) in enumerate(new) if number >= last), len(new))
        replaces = last != 0 and index < len(new) and new[index][0] == last
        new[index : index + replaces] = [(last, store_line(last, body))] if body else []
        unchanged = min(unchanged, index)
    start = memory.word(sysvars.PROG) + sum(len(line) for _, line in old[:unchanged])
    before, after = (b"".join(line for _, line in each[unchanged:]) for each in (old, new))
    variables = memory.word(sysvars.VARS) + len(after) - len(before)
    spectrum.workspace.splice(start, start + len(before), after)
    memory.set_word(sysvars.VARS, variables)
    memory.set_word(sysvars.E_PPC, last)
