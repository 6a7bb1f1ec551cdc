"""How long to wait, once a loader has stopped listening, before taking the rest of the tape for a later part.

A program that wants a key has finished loading. One that pauses, plays a tune or works may not have.
Times are in the transport's ticks, tenths of a second, since the loader last listened.
"""

import zxplug

BRIEF, USUAL, LONGEST = 50, 500, 3000

_ROM_END = 0x4000
_PROG, _VARS = 0x5C53, 0x5C4B
_PAUSE = range(0x1F3D, 0x1F54)
_KEY_WAITS = range(0x10A8, 0x10B5), range(0x15DE, 0x15EF)  # KEY-INPUT and WAIT-KEY, for the editor and INPUT
# Code that takes its keys from the ROM's interrupt: the 128K editor's BIT 5,(HL) and JR Z, the same test of
# FLAGS through IY, and the address of LAST-K in an instruction or relative to IY.
_KEY_TESTS = b"\xcb\x6e\x28\xfc", b"\xfd\xcb\x01\x6e", b"\x3a\x08\x5c", b"\x21\x08\x5c", b"\xfd\x7e\xce"
_KEY_TEST_REACH = 16  # bytes either side of PC
_ULA_PORT = 0x0001, 0x0000
_AY_VOLUMES = slice(8, 11)


def reconsider(machine: zxplug.Machine, patience: int, idle: int, keys_read: bool) -> int:
    """From a glance at what the program is doing now."""
    if patience == BRIEF or keys_read or _waits_for_key(machine):
        return BRIEF
    if idle == BRIEF and machine.cpu.pc < _ROM_END and not _basic_may_load(machine):
        return BRIEF
    if _in_basic_rom(machine, _PAUSE) or _sounds(machine):
        return min(max(patience, idle + BRIEF), LONGEST)
    return patience


def _in_basic_rom(machine: zxplug.Machine, *routines: range) -> bool:
    bank = machine.bus.bank_at(0)
    return any(machine.cpu.pc in routine for routine in routines) and (bank is None or bank.name != "rom0")


def _waits_for_key(machine: zxplug.Machine) -> bool:
    cpu = machine.cpu
    if _in_basic_rom(machine, *_KEY_WAITS) or (_in_basic_rom(machine, _PAUSE) and cpu.bc == 0):
        return True
    if cpu.pc < _ROM_END:
        return _KEY_TESTS[0] in machine.bus.peek_range(max(cpu.pc - 2, 0), 6)
    code = machine.bus.peek_range(cpu.pc - _KEY_TEST_REACH, 2 * _KEY_TEST_REACH)
    return any(test in code for test in _KEY_TESTS)


def _sounds(machine: zxplug.Machine) -> bool:
    if "ay" in machine.devices and any(machine.ay.registers[_AY_VOLUMES]):
        return True
    log = machine.bus.out_log(*_ULA_PORT)
    return log.find(machine.tstates - machine.frame_tstates) < log.count


def _basic_may_load(machine: zxplug.Machine) -> bool:
    from zxplug_tape._contents import statements as basic

    start, end = machine.memory.word(_PROG), machine.memory.word(_VARS)
    program = machine.bus.peek_range(start, max(end - start, 0))
    loads = basic.LOAD, basic.MERGE, basic.VERIFY
    return any(statement[0] in loads or basic.USR in statement for statement in basic.statements(program))
