"""Getting BASIC to a safe place. A run can end anywhere, even while the ROM is moving the variables."""

import contextlib
import struct
from collections.abc import Iterator

from zxplug import Location, Machine
from zxplug_spectrum import Spectrum, sysvars

_LET_AND_DIM = range(0x2AFF, 0x2BF1), range(0x2C2E, 0x2C88)  # the only routines that change variables' sizes
_MOST_STEPS = 200_000  # enough to move all of memory twice
_DEEPEST_CALL = 32  # bytes of stack that those routines and an interrupt use
_SET_WORK = 0x16BF  # every model calls it before each statement, holding no address that could move
_MOST_FRAMES = 500


@contextlib.contextmanager
def looking_ahead(machine: Machine) -> Iterator[None]:
    """Whatever the block does to the machine is undone."""
    with machine.lock:
        state, stopped = machine.snapshot(), machine.stopped
        try:
            yield
        finally:
            machine.restore(state)
            machine.stopped = stopped


def is_assigning(machine: Machine, spectrum: Spectrum) -> bool:
    """Whether the last run ended inside the ROM's code that stores a variable."""
    cpu = machine.cpu
    depth = min(machine.memory.word(sysvars.ERR_SP) - cpu.sp, _DEEPEST_CALL) // 2
    if machine.depth or depth <= 0 or not spectrum.in_basic_rom or spectrum.editor.active:
        return False
    callers = struct.unpack(f"<{depth}H", machine.bus.peek_range(cpu.sp, 2 * depth))
    return any(address in routine for address in (cpu.pc, *callers) for routine in _LET_AND_DIM)


def finish_assignment(machine: Machine, spectrum: Spectrum) -> None:
    for _ in range(_MOST_STEPS):
        if not is_assigning(machine, spectrum):
            return
        machine.step()


def finish_statement(machine: Machine, spectrum: Spectrum) -> None:
    """If the last run ended in mid-statement, run on to the next: the ROM's registers point at variables."""
    editor = spectrum.editor
    between_statements = machine.cpu.sp >= machine.memory.word(sysvars.ERR_SP)
    if not (machine.depth or between_statements or editor.active or editor.pausing or editor.wants_key):
        in_machine_code = machine.cpu.pc >= sysvars.KSTATE
        machine.advance(0 if in_machine_code else _MOST_FRAMES, until=Location(_SET_WORK, spectrum.basic_rom))
