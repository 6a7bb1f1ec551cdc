"""The places in the BASIC ROM where a statement or a calculator operation is about to begin."""

import zxplug
from zxplug_routines import rom48
from zxplug_spectrum import sysvars

LAST_LINE = 9999
LAST_STATEMENT = 127

_STATEMENT_COUNTED = (
    7  # bytes into STMT-LOOP, and into 128 BASIC's copy of it: SUBPPC has been brought up to date
)
_STACK_END_STORED = 4  # bytes into RE-ENTRY: so has STKEND
_FP_CALC_2 = 0x3B  # this literal performs the one in BREG


def statement_starts(machine: zxplug.Machine) -> list[zxplug.Location]:
    return _inside(machine, "STMT-LOOP", _STATEMENT_COUNTED)


def program_ends(machine: zxplug.Machine) -> list[zxplug.Location]:
    return _inside(machine, "MAIN-4", 0)


def operation_starts(machine: zxplug.Machine) -> list[zxplug.Location]:
    return _inside(machine, "RE-ENTRY", _STACK_END_STORED)


def _inside(machine: zxplug.Machine, routine: str, offset: int) -> list[zxplug.Location]:
    if not machine.routines.rom_banks:
        raise zxplug.Error(f"{machine.name} has no BASIC ROM that zxplug knows")
    return [zxplug.Location(place.address + offset, place.bank) for place in machine.locate(routine)]


def statement(machine: zxplug.Machine) -> tuple[int, int] | None:
    """The numbers of the line and the statement that are running, with line 0 for a direct command.

    None while the editor is only checking a line's syntax.
    """
    memory = machine.memory
    if not memory[sysvars.FLAGS] & sysvars.FLAGS_RUNNING:
        return None
    line = memory.word(sysvars.PPC)
    return line if line <= LAST_LINE else 0, memory[sysvars.SUBPPC]


def coming_operation(machine: zxplug.Machine) -> str | None:
    """The name of the calculator's next operation, if the machine is just before one."""
    if not machine.routines.rom_paged_in or machine.cpu.pc != rom48()["RE-ENTRY"].address + _STACK_END_STORED:
        return None
    literal = machine.memory[machine.cpu.hl_alt]
    if literal == _FP_CALC_2:
        literal = machine.memory[sysvars.BREG]
    symbol = rom48().literals.get(literal)
    return f"literal ${literal:02X}" if symbol is None else symbol.name
