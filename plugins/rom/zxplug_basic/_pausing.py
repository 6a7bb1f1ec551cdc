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
    """Whatever the block does to the machine is undone, and logs, sound and histories do not see it."""
    with machine.lock:
        state = machine.snapshot()
        before = machine.stopped, machine.replaying, machine.supervisor
        machine.supervisor, machine.replaying = None, True
        try:
            if "rzx" in machine.devices:
                machine.rzx.take_over()  # a playback would object to code that was not recorded
            yield
        finally:
            machine.restore(state)
            machine.stopped, machine.replaying, machine.supervisor = before


def in_hook(machine: Machine) -> bool:
    """Whether the caller is a handler for the present instruction, so that the machine must not run on."""
    return machine.bus.inside_cycle or (machine.depth > 0 and machine.bus.trapped(machine.cpu.pc))


def is_assigning(machine: Machine, spectrum: Spectrum) -> bool:
    """Whether the machine stands inside the ROM's code that stores a variable."""
    cpu = machine.cpu
    depth = min(machine.memory.word(sysvars.ERR_SP) - cpu.sp, _DEEPEST_CALL) // 2
    if in_hook(machine) or depth <= 0 or not spectrum.in_basic_rom or spectrum.editor.active:
        return False
    callers = struct.unpack(f"<{depth}H", machine.bus.peek_range(cpu.sp, 2 * depth))
    return any(address in routine for address in (cpu.pc, *callers) for routine in _LET_AND_DIM)


def finish_assignment(machine: Machine, spectrum: Spectrum) -> None:
    for _ in range(_MOST_STEPS):
        if not is_assigning(machine, spectrum):
            return
        machine.step()


def is_in_statement(machine: Machine, spectrum: Spectrum) -> bool:
    """Whether the ROM is part of the way through a statement, when its registers may point at variables."""
    cpu, editor = machine.cpu, spectrum.editor
    in_rom_routine = cpu.pc < sysvars.KSTATE and cpu.sp < machine.memory.word(sysvars.ERR_SP)
    return in_rom_routine and not (in_hook(machine) or editor.active or editor.pausing or editor.wants_key)


def finish_statement(machine: Machine, spectrum: Spectrum) -> None:
    if is_in_statement(machine, spectrum):
        machine.advance(_MOST_FRAMES, until=Location(_SET_WORK, spectrum.basic_rom))
