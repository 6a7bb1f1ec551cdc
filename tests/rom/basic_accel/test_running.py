"""basic_accel as part of a running machine: time, keys, switching, snapshots and broken state."""

import random
import subprocess
import sys

import pytest

import basic_programs
import support
import zxplug
from basic_differential import FRAMES, finish, start, state

pytestmark = support.needs_compiled

BUSY = "10 DIM a(9)\n20 LET a(1+RND*8)=SIN RND: LET a$=STR$ a(2)+INKEY$: PLOT 9,9: CIRCLE 99,99,30: GO TO 20"
FINITE = '10 LET a$="": FOR i=1 TO 60: GO SUB 30: PRINT a$(i);: NEXT i: STOP\n30 LET a$=a$+STR$ LN i: RETURN'


def running(listing, plugins=("basic_accel",), name="zx48", **options):
    machine = zxplug.Machine.from_config(name, plugins=plugins, **options)
    start(machine, listing)
    return machine


@pytest.mark.parametrize(
    "listing", [BUSY, "10 GO TO 10", "10 LET a=IN 254+IN 254+IN 254+LEN INKEY$: GO TO 10"]
)
def test_no_interrupt_is_lost(listing):
    machine = running(listing)
    machine.run(frames=1)
    machine.run(tstates=5000)
    before = machine.memory.word(FRAMES)
    machine.run(frames=100)
    machine.run(tstates=5000)
    assert machine.memory.word(FRAMES) - before == 100
    assert machine.basic_accel.statements > 500


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_the_state_is_the_same_however_the_run_is_cut(name):
    whole, cut = running(BUSY + ": BORDER 1", name=name), running(BUSY + ": BORDER 1", name=name)
    whole.run(frames=12)
    rng = random.Random(3)
    while cut.frames < whole.frames - 1:
        cut.run(tstates=rng.choice([1, 50, 700, 9000]))
        if rng.random() < 0.1:
            cut.restore(cut.snapshot())
    cut.run(frames=whole.frames - cut.frames)
    assert cut.snapshot() == whole.snapshot()


def test_time_passes_the_end_of_a_frame_at_which_no_timer_is_due():
    machine = running("10 GO TO 10")
    machine.run(tstates=1000)
    goal = machine.bus.deadline = machine.tstates + 3 * support.FRAME
    machine.cpu.run()  # with no scheduler, as on a machine whose screen raises no interrupts
    assert machine.tstates >= goal and machine.basic_accel.statements > 1000


def test_a_step_is_one_statement():
    machine = running(FINITE)
    machine.run(until=0x1B29, frames=5)
    for count in range(1, 5):
        machine.step()
        assert (machine.basic_accel.statements, machine.cpu.pc) == (count, 0x1B29)


def test_switching_at_any_moment_changes_no_result():
    machine, rng = running(FINITE), random.Random(5)
    while not machine.advance(tstates=rng.randrange(1, 6000), until="MAIN-4"):
        machine.basic_accel.active = rng.random() < 0.5
        machine.fp_accel.active = rng.random() < 0.5
    assert state(machine) == finish(running(FINITE, ()))
    assert 20 < machine.basic_accel.statements < 300


def test_a_snapshot_resumes_without_it(tmp_path):
    fast = running(FINITE)
    fast.run(tstates=support.FRAME)
    assert 20 < fast.basic_accel.statements < 300
    fast.save(tmp_path / "halfway.szx")
    plain = zxplug.Machine.from_config("zx48")
    plain.load(tmp_path / "halfway.szx")
    assert finish(plain) == finish(running(FINITE, ()))


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_break_stops_it(name):
    machine = running("10 GO TO 10", name=name)
    machine.run(frames=2)
    machine.keyboard.press("SPACE")
    machine.run(frames=2)
    assert "BREAK" not in machine.screen.text()
    machine.keyboard.tap("CAPS SHIFT", frames=8)
    assert "L BREAK into program, 10:1" in machine.screen.text()


@pytest.mark.parametrize(
    ("keys", "caps_lock", "code"),
    [
        *[(["Q"], 0, 113), (["Q"], 8, 81), (["7"], 0, 55), (["ENTER"], 0, 13), (["SPACE"], 0, 32)],
        *[(["B"], 0, 98), (["SYMBOL SHIFT", "P"], 0, 34), (["CAPS SHIFT"], 0, 0), (["A", "S"], 0, 0)],
    ],
)
def test_inkey_reads_the_keyboard(keys, caps_lock, code):
    machine = running(f"10 POKE 23658,{caps_lock}: PRINT CODE INKEY$", settings={"basic_accel.verify": True})
    machine.keyboard.press(*keys)
    finish(machine)
    assert machine.screen.text().split()[0] == str(code)


def test_typed_text_reaches_a_program_that_polls():
    machine = running('10 LET a$=INKEY$: IF a$="" THEN GO TO 10\n20 PRINT a$')
    machine.run(frames=2)
    machine.keyboard.queue("k")
    finish(machine)
    assert machine.screen.text().split()[0] == "k"


def test_pause_keeps_time():
    machine = running("10 FOR i=1 TO 3: PAUSE 10: NEXT i")
    before = machine.frames
    finish(machine)
    assert machine.frames - before == 30


def test_it_brings_fp_accel_and_one_key_switches_both():
    machine = running(BUSY, settings={"basic_accel.active": False, "fp_accel.active": False})
    traps = len(machine.bus.traps.all())
    assert traps == len(running(BUSY, ()).bus.traps.all())
    machine.ui.press("F9")
    machine.run(frames=2)
    assert machine.basic_accel.statements > 0 and machine.fp_accel.active
    assert "FAST BASIC" in machine.ui.indicators
    machine.ui.press("F9")
    assert (len(machine.bus.traps.all()), machine.ui.indicators) == (traps, ())
    assert machine.ui.take_messages() == ["Fast BASIC: on", "Fast BASIC: off"]


def test_switched_off_it_imports_no_compiled_code():
    code = (
        "import sys, zxplug; zxplug.Machine.from_config('zx48', plugins=['basic_accel'],"
        " settings={'basic_accel.active': False, 'fp_accel.active': False});"
        " print([name for name, module in sys.modules.items() if '_accel.' in name and not"
        " module.__file__.endswith('.py')])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_the_flag_adds_it(tmp_path, capsys):
    from zxplug_cli import main

    (tmp_path / "sum.bas").write_text("10 LET s=0: FOR i=1 TO 3000: LET s=s+i: NEXT i: PRINT s")
    assert main(["run", str(tmp_path / "sum.bas"), "--headless", "--frames", "30", "--text", "--fast"]) == 0
    assert "4501500" in capsys.readouterr().out


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 200), marks=pytest.mark.slow)])
def test_corrupted_basic_is_run_as_the_rom_runs_it(seeds):
    machine = zxplug.Machine.from_config(
        "zx48", plugins=["basic_accel"], settings={"basic_accel.verify": True}
    )
    unverified = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
    for seed in seeds:
        rng = random.Random(seed)
        start(machine, basic_programs.program(seed))
        machine.run(until="FOR", frames=100)
        snapshot, memory = machine.snapshot(), machine.memory
        areas = [range(0x5C0B, 0x5CCB), *[range(memory.word(0x5C53), memory.word(0x5C59))] * 2]
        areas.append(range(memory.word(0x5C4B), min(memory.word(0x5C4B) + 300, memory.word(0x5C59))))
        for _ in range(25):
            machine.restore(snapshot)
            area = rng.choice(areas)
            for _ in range(1 + len(area) // 100):
                memory[rng.choice(area)] = rng.choice(
                    [0, 1, 13, 14, 255, rng.randrange(256), rng.randrange(256)]
                )
            unverified.restore(machine.snapshot())
            machine.run(frames=2)
            unverified.run(frames=2)  # in stretches, with searches remembered
            assert unverified.memory[:] == machine.memory[:]
    assert machine.basic_accel.statements > 100 * len(seeds)
