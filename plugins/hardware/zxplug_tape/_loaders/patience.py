"""How long to wait after a loader stops listening, before deciding that loading is over.

A program that wants a key has finished loading. One that pauses, plays a tune or works may not have.
Times are in the transport's ticks, tenths of a second, since the loader last listened.
"""

import zxplug
from zxplug_spectrum import BANK_SIZE, spectrum_of, sysvars

BRIEF, USUAL, LONGEST = 50, 500, 3000

# Code that takes its keys from the ROM's interrupt: BIT 5,(HL) and JR Z on FLAGS, the same test through IY,
# and the address of LAST-K in an instruction or relative to IY.
_KEY_TESTS = b"\xcb\x6e\x28\xfc", b"\xfd\xcb\x01\x6e", b"\x3a\x08\x5c", b"\x21\x08\x5c", b"\xfd\x7e\xce"
_KEY_TEST_REACH = 16  # bytes either side of PC
_ULA_PORT = 0x0001, 0x0000
_AY_VOLUMES = slice(8, 11)


def reconsider(machine: zxplug.Machine, patience: int, idle: int, keys_read: bool) -> int:
    """The new length of the wait, given what the program is doing after `idle` ticks of it."""
    if patience == BRIEF or keys_read or _tests_for_key(machine):
        return BRIEF
    spectrum = spectrum_of(machine)
    if spectrum and spectrum.editor.wants_key:
        return BRIEF
    if idle == BRIEF and machine.cpu.pc < BANK_SIZE and not _basic_may_load(machine):
        return BRIEF
    if (spectrum and spectrum.editor.pausing) or _is_making_sound(machine):
        return min(max(patience, idle + BRIEF), LONGEST)
    return patience


def _tests_for_key(machine: zxplug.Machine) -> bool:
    """Whether the program's own code, near PC, looks for a key that the ROM's interrupt has read."""
    code = machine.bus.peek_range(machine.cpu.pc - _KEY_TEST_REACH, 2 * _KEY_TEST_REACH)
    return machine.cpu.pc >= BANK_SIZE and any(test in code for test in _KEY_TESTS)


def _is_making_sound(machine: zxplug.Machine) -> bool:
    if "ay" in machine.devices and any(machine.ay.registers[_AY_VOLUMES]):
        return True
    log = machine.bus.out_log(*_ULA_PORT)
    return log.find(machine.tstates - machine.frame_tstates) < log.count


def _basic_may_load(machine: zxplug.Machine) -> bool:
    from zxplug_tape._contents import statements as basic

    start, end = machine.memory.word(sysvars.PROG), machine.memory.word(sysvars.VARS)
    program = machine.bus.peek_range(start, max(end - start, 0))
    loads = basic.LOAD, basic.MERGE, basic.VERIFY
    return any(statement[0] in loads or basic.USR in statement for statement in basic.statements(program))
