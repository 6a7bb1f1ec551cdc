"""Whole BASIC programs with fp_accel on and off, and the accelerator as part of a running machine."""

import random
from pathlib import Path

import pytest

import support
import zxplug
from zxplug_fp_accel import Mismatch, Rom
from zxplug_memory import rom_image

PROGRAMS = Path(__file__).parent / "programs"
MAIN_4, VARS, E_LINE, FRAMES, ERR_NR, STKEND = 0x1303, 0x5C4B, 0x5C59, 0x5C78, 0x5C3A, 0x5C65
SINES = "10 FOR i=1 TO 9999: LET s=SIN i*LN i: NEXT i"
REPORTS = {"report_4": 0x4, "report_6": 0x6, "report_a": 0xA, "report_b": 0xB, "sorting": 0x9}


def running(listing, plugins=("fp_accel",), name="zx48", **options):
    machine = zxplug.Machine.from_config(name, plugins=plugins, **options)
    machine.basic.load(listing)
    return machine


def variables(machine):
    return machine.memory[machine.memory.word(VARS) : machine.memory.word(E_LINE)]


def outcome(machine):
    """The report, screen and variables when the program ends."""
    machine.run(until=MAIN_4, frames=20_000)
    memory = machine.memory
    return memory[ERR_NR] + 1 & 0xFF, memory[0x4000:0x5B00], variables(machine)


@support.needs_compiled
@pytest.mark.parametrize("program", sorted(PROGRAMS.glob("*.bas")), ids=lambda path: path.stem)
def test_program_ends_the_same(program):
    plain, fast = running(program.read_text(), ()), running(program.read_text())
    expected = outcome(plain)
    assert expected[0] == REPORTS.get(program.stem, 0)
    assert outcome(fast) == expected
    assert fast.tstates < plain.tstates


@support.needs_compiled
@pytest.mark.parametrize(
    ("name", "printed", "speed_up"),
    [("savage", "250.99977", 10), ("curves", "6.2899999", 5), ("mandel", "3802", 1.4), ("sieve", "303", 1.2)],
)
def test_workload_ends_the_same_and_sooner(name, printed, speed_up):
    plain, fast = (zxplug.Machine.from_config("zx48", plugins=plugins) for plugins in ([], ["fp_accel"]))
    for machine in (plain, fast):
        machine.load(support.shared_file(f"workloads/{name}.z80"))
    assert outcome(fast) == outcome(plain)
    assert printed in fast.screen.text()
    assert plain.tstates / fast.tstates >= speed_up


def test_code_that_never_calculates_is_untouched():
    plain, fast = (zxplug.Machine.from_config("zx48", plugins=plugins) for plugins in ([], ["fp_accel"]))
    for machine in (plain, fast):
        machine.load(support.shared_file("workloads/busy.z80"))
        machine.run(frames=5)
    assert (fast.tstates, fast.cpu.r, fast.memory[:]) == (plain.tstates, plain.cpu.r, plain.memory[:])


def test_the_bugs_are_kept():
    machine = running((PROGRAMS / "bugs.bas").read_text())
    outcome(machine)
    assert machine.screen.text().split()[:4] == ["-1E-38", "-1", "0.5", "2.3283064E-10"]


def interrupts_served(machine, frames):
    before = machine.memory.word(FRAMES)
    machine.run(frames=frames)
    machine.run(tstates=5000)  # for the last one's routine
    return machine.memory.word(FRAMES) - before


def test_no_interrupt_is_lost():
    machine = running(SINES)
    machine.run(frames=5)
    machine.run(tstates=5000)
    assert interrupts_served(machine, frames=40) == 40
    assert machine.fp_accel.steps > 10_000


def test_an_endless_stream_of_literals_neither_hangs_nor_blocks_interrupts():
    machine = support.booted(plugins=["fp_accel"])
    machine.memory[0x8000:] = bytes.fromhex("FB EF 33 FF")  # EI; RST 28; jump to itself
    machine.run(until=0x10A8, frames=2)  # KEY-INPUT: outside the interrupt routine
    machine.cpu.pc = 0x8000
    assert interrupts_served(machine, frames=4) == 4
    assert machine.fp_accel.steps > 15_000


def test_the_state_is_the_same_however_the_run_is_cut():
    whole, cut = running(SINES), running(SINES)
    whole.run(frames=8)
    rng = random.Random(8)
    while cut.tstates < whole.tstates:
        cut.run(tstates=min(rng.choice((1, 17, 300, 4000)), whole.tstates - cut.tstates))
        if rng.random() < 0.1:
            cut.restore(cut.snapshot())
    assert cut.snapshot() == whole.snapshot()
    assert cut.fp_accel.steps == whole.fp_accel.steps > 1000


def test_switching_at_any_moment_changes_no_result():
    listing = (PROGRAMS / "trig.bas").read_text()
    machine = running(listing)
    rng = random.Random(9)
    for _ in range(400):
        machine.run(tstates=rng.randrange(1, 3000))
        machine.fp_accel.active = not machine.fp_accel.active
    assert outcome(machine) == outcome(running(listing, ()))


def test_run_until_stops_inside_a_native_routine():
    machine = running("10 PRINT 1.5*2.5")
    machine.run(until=0x3186, frames=50)  # NORML-NOW
    assert machine.cpu.pc == 0x3186


def test_the_hotkey_switches_it():
    machine = running(SINES, settings={"fp_accel.active": False})
    machine.run(frames=5)
    assert (machine.fp_accel.steps, machine.ui.indicators) == (0, ())
    machine.ui.press("F9")
    machine.run(frames=2)
    steps = machine.fp_accel.steps
    assert steps > 0 and machine.ui.indicators == ("FAST FP",)
    machine.ui.press("F9")
    machine.run(frames=2)
    assert (machine.fp_accel.steps, machine.ui.indicators) == (steps, ())
    assert machine.ui.take_messages() == ["Fast arithmetic: on", "Fast arithmetic: off"]


def test_it_is_off_unless_named():
    assert "fp_accel" not in zxplug.Machine.from_config("zx48").devices


def test_it_steps_aside_while_the_calculators_loop_is_patched():
    machine = running(SINES)
    rom = machine.bus.bank("rom").data
    rom[0x3383] ^= 1  # in FIRST-3D
    machine.run(frames=5)
    assert (machine.fp_accel.available, machine.fp_accel.steps) == (False, 0)
    machine.fp_accel.active = False
    with pytest.raises(zxplug.Error, match="does not know this ROM"):
        machine.ui.press("F9")
    rom[0x3383] ^= 1
    machine.basic.load(SINES)
    machine.ui.press("F9")
    machine.run(frames=5)
    assert machine.fp_accel.steps > 0


@pytest.mark.parametrize(
    ("address", "byte"),
    [(0x3D08, 0xFF), (0x3200, 0xDA), (0x32CF, 0x48)],
    ids=["font", "division", "constant"],
)
def test_a_patch_is_obeyed_and_the_rest_stays_native(address, byte):
    machine = running('10 PRINT 1/10-.1;" ";PI/2')
    plain = running(machine.basic.listing(), ())
    for each in (machine, plain):
        each.bus.bank("rom").data[address] = byte
    assert outcome(machine) == outcome(plain)
    assert machine.fp_accel.available and machine.fp_accel.steps > 20


def test_it_does_nothing_on_a_machine_with_no_rom():
    machine = support.with_code("00 18 FD", at=0x335B, plugins=["fp_accel"])
    machine.run(tstates=160)
    assert (machine.fp_accel.available, machine.fp_accel.steps, machine.tstates) == (False, 0, 160)


def test_verify_passes_and_changes_nothing():
    listing = "10 PRINT SIN 2;1/3<0.4"
    verified, unverified = running(listing, settings={"fp_accel.verify": True}), running(listing)
    assert outcome(verified) == outcome(unverified)
    assert verified.snapshot() == unverified.snapshot()


def test_verify_reports_the_first_difference(monkeypatch):
    monkeypatch.setattr(Rom, "patches", lambda rom: ())
    machine = running("10 PRINT 1/2;1/10;1/10", settings={"fp_accel.verify": True})
    machine.bus.bank("rom").data[0x3200] = 0xDA  # mends the division bug
    with pytest.raises(Mismatch) as caught:
        outcome(machine)
    assert str(caught.value).endswith(
        "division at 0x2757 on a stack ending 1 [00 00 01 00 00], 10 [00 00 0A 00 00]: "
        "the result is 0.09999999998 [7D 4C CC CC CC], and the ROM leaves 0.1 [7D 4C CC CC CD]"
    )


def test_on_the_128k_it_applies_only_while_the_basic_rom_is_paged_in():
    for latch, native in ((0x00, False), (0x10, True)):
        machine = support.with_code("00", "zx128", plugins=["fp_accel"])
        machine.paging.latch = latch
        machine.memory.set_word(STKEND, 0x9000)
        machine.cpu.pc = 0x335B  # CALCULATE
        machine.step()
        assert machine.fp_accel.steps == native


@support.needs_compiled
@pytest.mark.parametrize("name", ["zx16", "zx128"])
def test_other_machines_end_the_same(name):
    listing = (PROGRAMS / "trig.bas").read_text()
    plain, fast = running(listing, (), name=name), running(listing, name=name)
    for machine in (plain, fast):
        machine.run(until=lambda machine=machine: "0 OK" in machine.screen.text(), frames=500)
    assert (fast.screen.text(), variables(fast)) == (plain.screen.text(), variables(plain))
    assert fast.fp_accel.steps > 1000


def test_it_follows_a_change_of_rom_from_the_128k_to_the_plus_2():
    machine = zxplug.Machine.from_config("zx128", plugins=["fp_accel"])
    machine.bus.bank("rom1").data[:] = rom_image("plus2-1")
    assert machine.fp_accel.available


@support.needs_compiled
@pytest.mark.parametrize(
    "name", ["sin", "series-06", "multiply", "SHIFT-FP", "CA=10*A+C", "FP-TO-BC", "PRINT-FP"]
)
def test_entry_and_return_hooks_see_the_same(name):
    logs = []
    for plugins in ([], ["fp_accel"]):
        machine, log = running("10 PLOT 9*SIN 1,2.5: PRINT SIN 2", plugins), []

        def note(call, log=log):
            cpu = call.cpu
            log.append((cpu.pc, cpu.sp, cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.bc_alt, cpu.de_alt, cpu.hl_alt))

        machine.routines.hook(name, note)
        machine.routines.hook(name, lambda call, note=note: call.on_return(note))
        outcome(machine)
        logs.append(log)
    assert logs[0] == logs[1] != []


def test_a_return_hook_on_rst_28_runs_at_each_end_calc():
    def returns(machine):
        seen = []
        machine.routines.hook("FP-CALC", lambda call: call.on_return(lambda call: seen.append(call.cpu.pc)))
        outcome(machine)
        return seen

    fast = running("10 PRINT 1e20")
    assert returns(fast) == returns(running("10 PRINT 1e20", ())) != []
    assert fast.fp_accel.steps
