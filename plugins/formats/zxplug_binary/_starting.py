"""Starting a Spectrum's ROM before a file is loaded, and then jumping to the file's code."""

import zxplug
from zxplug_spectrum import spectrum_of, sysvars

_START_UP_FRAMES = 100  # the 48K takes longest: 87
_COMMAND_FRAMES = 50
_STACK_IN_USE = 16  # bytes from SP up, while the ROM waits for a key
_STACK_ROOM = 128  # below RAMTOP, for the ROM's calls and an interrupt
_SCREEN = slice(0x4000, 0x5B00)
_LOWEST_RAMTOP = 0x5DBF  # any lower, BASIC would have no room for a command


def start_up(machine: zxplug.Machine) -> bool:
    """Let the ROM of a Spectrum that has not run yet start up. Returns whether it had to."""
    if machine.tstates or machine.cpu.pc or spectrum_of(machine) is None:
        return False
    while machine.frames < _START_UP_FRAMES:  # a hook may stop the run
        machine.run(frames=_START_UP_FRAMES - machine.frames)
    return True


def covers_stack(machine: zxplug.Machine, code: range) -> bool:
    return bool(code and code.start < machine.cpu.sp + _STACK_IN_USE and machine.cpu.sp < code.stop)


def go_to(machine: zxplug.Machine, start: int, code: range, fresh: bool) -> None:
    """Set PC to `start`. If BASIC is waiting this goes through USR, so that the code can return to it.

    The code is not in memory yet. A `fresh` machine has only just started, and so has nothing to lose.
    """
    basic = machine.devices.get("basic")
    if basic is not None and basic.waiting and start >= _SCREEN.start:
        ramtop, picture = machine.memory.word(sysvars.RAMTOP), machine.memory[_SCREEN]
        in_the_way = _LOWEST_RAMTOP < code.start <= ramtop < code.stop + _STACK_ROOM
        clear = f"CLEAR {code.start - 1}" if fresh and in_the_way else "CLS"
        basic.enter(f"{clear}: RANDOMIZE USR {start}")
        _run_to(machine, start)
        if not fresh:
            machine.memory[_SCREEN] = picture
    machine.cpu.pc = start


def _run_to(machine: zxplug.Machine, start: int) -> None:
    last_frame = machine.frames + _COMMAND_FRAMES
    try:
        while machine.cpu.pc != start:  # a hook may stop the run
            machine.run(frames=max(last_frame - machine.frames, 0), until=start)
    except zxplug.LimitReached:
        raise zxplug.Error(f"the BASIC of {machine.name} did not get to USR {start}") from None
    machine.run(tstates=0)  # so that a run until `start` counts this as its arrival
