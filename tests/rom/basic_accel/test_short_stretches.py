"""A stretch copies only the memory that it needs, and stops early at USR. No program can tell."""

import pytest

import support
import zxplug
from basic_differential import start, state

pytestmark = support.needs_compiled

FREE_MEMORY = slice(30000, 60000)
# BORDER and USR are the ROM's, so each ends a stretch.
REACHING = {
    "PEEK": "PRINT PEEK 40000: BORDER 1: PRINT PEEK 59999",
    "POKE": "POKE 40000,1: BORDER 1: POKE 50000,2",
    "a graphic": "POKE 23676,160: BORDER 1: PRINT CHR$ 144",
    "a font": "POKE 23607,160: BORDER 1: PRINT 1: BORDER 1: PRINT LEN SCREEN$ (0,0)",
    "an array": "DIM a(3000): LET a(3000)=7: BORDER 1: PRINT a(3000)",
    "a growing string": 'LET a$="x": FOR i=1 TO 12: LET a$=a$+a$: NEXT i',
    "deep calls": "LET n=0: GO SUB 20: STOP\n20 LET n=n+1: IF n<300 THEN GO SUB 20\n"
    "30 IF n=300 THEN BORDER 1\n40 LET n=n+1: RETURN",
    "above RAMTOP": "CLEAR 29999: POKE 45000,PEEK 44000",
    "a line in free memory": "POKE 23637,0: POKE 23638,240",
}


def finished(listing, plugins):
    machine = zxplug.Machine.from_config("zx48", plugins=plugins)
    start(machine, listing)
    machine.memory[FREE_MEMORY] = bytes(range(1, 251)) * 120
    machine.memory[0xF000] = 0x80
    machine.run(until="MAIN-4", frames=900)
    return machine


@pytest.mark.parametrize("reach", REACHING)
def test_memory_beyond_the_first_copy_is_read_and_written(reach):
    fast, rom = (finished(f"10 {REACHING[reach]}", plugins) for plugins in (["basic_accel"], []))
    assert state(fast) == state(rom)
    assert fast.memory[40000:60000] == rom.memory[40000:60000]
    assert fast.basic_accel.statements


@pytest.mark.parametrize(
    "call", ["RANDOMIZE USR 82", "LET a=USR ret", "PRINT USR 82;", 'LET a=USR "a"', "LET a=USR u$"]
)
def test_a_loop_around_usr_takes_the_same_course_once_it_is_known(call):
    machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
    start(machine, f'10 LET ret=82: LET u$="b": FOR i=1 TO 1: {call}: NEXT i: LET u$="": GO TO 20\n20 STOP')
    before, ends = machine.snapshot(), []
    for _ in range(2):
        machine.restore(before)
        machine.run(until="MAIN-4", frames=50)
        ends.append(machine.snapshot())
    assert ends[0] == ends[1]
    assert machine.basic_accel.statements == 2 * (7 if "$" in call or '"' in call else 6)
