"""Within a stretch of native statements, searches are remembered. No program can tell."""

import os
import re
import subprocess
import sys

import pytest

import support
import zxplug
from basic_differential import start, state
from zxplug_basic_accel import _names
from zxplug_fp_accel import _names as calculator_names
from zxplug_tape import encode_tap

NEXT_LINE = "PEEK 23637+256*PEEK 23638"
VARS = "PEEK 23627+256*PEEK 23628"
CHANGING = {
    "a line is renumbered": f"FOR i=1 TO 3: GO SUB 30: POKE a+1,20+5*i: NEXT i: STOP\n"
    f"29 REM\n30 LET a={NEXT_LINE}: RETURN\n40 PRINT i: RETURN",
    "a colon is written": f"LET a={NEXT_LINE}: LET n=0\n"
    '20 PRINT "a";: PRINT "b": FOR i=1 TO 3: LET n=n+1: POKE a+8,58: POKE a+9,245: POKE a+10,59: NEXT i',
    "a function is renamed": f"LET a={NEXT_LINE}\n"
    "20 DEF FN f()=1\n30 DEF FN f()=2\n40 PRINT FN f(): POKE a+5,103: PRINT FN f();FN g()",
    "a variable is renamed": f"LET a=1: LET b=2: PRINT a;b: POKE {VARS},98: PRINT b: PRINT a",
    "VARS is moved": "LET a=1: LET b=2: PRINT a;b: POKE 23627,6+PEEK 23627: LET a=3: PRINT a;b",
    "an array outgrows itself": f"DIM a(1): LET b=5: PRINT b: POKE {VARS}+4,2: LET a(2)=1.5: PRINT b",
    "strings move numbers": 'LET a$="x": LET n=1: FOR i=1 TO 4: LET a$=a$+"y": PRINT n+LEN a$: NEXT i',
    "a number becomes a loop": "LET i=1: LET n=7: PRINT n: FOR i=1 TO 2: PRINT n: NEXT i",
    "an array is made again": "DIM a(2): LET n=7: LET a(1)=n: DIM a(9): PRINT n;a(1)",
    "names that begin alike": "LET abc=1: LET ab=2: LET ap=3: LET a0=4: PRINT ab;abc;ab c;a0;ap",
    "a late statement fails": 'FOR i=3 TO 0 STEP -1: LET a$=STR$ i+"x": PRINT a$;6/i: NEXT i',
}


def finished(listing, plugins, name="zx48"):
    machine = zxplug.Machine.from_config(name, plugins=plugins)
    start(machine, listing)
    machine.run(until="MAIN-4", frames=500)
    return machine


@support.needs_compiled
@pytest.mark.parametrize("change", CHANGING)
def test_a_program_that_changes_what_was_found_ends_the_same(change):
    listing = f"10 {CHANGING[change]}"
    fast = finished(listing, ["basic_accel"])
    assert state(fast) == state(finished(listing, []))
    assert fast.basic_accel.statements >= 3


@support.needs_compiled
def test_a_change_from_python_between_two_runs_is_seen():
    machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
    start(machine, "10 GO TO 30\n20 STOP\n30 GO TO 10")
    machine.run(tstates=5000)
    machine.memory[machine.memory.word(0x5C53) + 15] = 30  # line 20's number
    machine.run(until="MAIN-4", frames=2)
    assert machine.memory.word(0x5C45) == 30


@support.needs_compiled
def test_a_tape_in_the_deck_hears_the_same_reads_however_the_run_is_cut():
    tape = zxplug.MediaFile("a.tap", encode_tap([b"\xff\x00\xff"]))
    snapshots = []
    for tstates in (support.FRAME, 672):
        machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
        machine.tape.insert(tape)
        start(machine, "10 FOR i=1 TO 9: LET a$=INKEY$: NEXT i: LET a=IN 254+USR 82: GO TO 10")
        goal = machine.tstates + 3 * support.FRAME
        while machine.tstates < goal:
            machine.run(tstates=min(tstates, goal - machine.tstates))
        snapshots.append((machine.tstates, machine.memory[0x4000:], machine.tape._transport._ear.snapshot()))
        assert machine.basic_accel.statements > 100
    assert snapshots[0] == snapshots[1]


@support.needs_compiled
def test_break_is_taken_from_a_device_that_adds_keys():
    machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
    start(machine, "10 GO TO 10")
    machine.run(frames=1)
    machine.bus.on_in(0x0001, 0, lambda port: 0xFE if port in (0x7FFE, 0xFEFE) else None)
    machine.run(until="MAIN-4", frames=2)
    assert machine.memory[0x5C3A] == 0x14  # report L


@pytest.mark.parametrize(
    ("pxd", "names"),
    [("zxplug_basic_accel/_guest.pxd", _names), ("zxplug_fp_accel/stack.pxd", calculator_names)],
)
def test_the_c_constants_are_the_python_ones(pxd, names):
    enum = (support.ROOT / "plugins/rom" / pxd).read_text().split("cdef enum:")[1].split("\n\n")[0]
    in_c = {name: int(value, 0) for name, value in re.findall(r"(\w+) = (\w+)", enum)}
    in_python = {name: value for name, value in vars(names).items() if name.isupper()}
    assert in_c and in_c.items() <= in_python.items()
    assert names is calculator_names or in_c == in_python


@support.needs_compiled
@pytest.mark.slow
def test_the_uncompiled_interpreter_leaves_the_same_state():
    code = f"""
import hashlib, zxplug
machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
machine.basic.load(open({str(support.ROOT / "benchmarks/programs/report.bas")!r}).read())
machine.run(frames=12)
assert machine.basic_accel.statements > 200
print(machine.tstates, hashlib.sha1(machine.memory[:]).hexdigest())
"""
    outputs = {
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"ZXPLUG_UNCOMPILED": flag})
        for flag in "01"
    }
    assert len(outputs) == 1
