import collections
import json
import random
import subprocess

import pytest

import zxplug
from support import booted, needs_compiled, require_tool, shared_file, with_code
from zxplug_profiler import Profile, Profiler


@pytest.fixture
def assemble(tmp_path):
    def assemble(source, symbols=True, model="bare"):
        (tmp_path / "a.asm").write_text("\n".join([" org $8000", *source.split("|"), ""]))
        subprocess.run([require_tool("pasmo"), "a.asm", "a.bin", "a.sym"], cwd=tmp_path, check=True)
        machine = with_code((tmp_path / "a.bin").read_bytes(), model)
        if symbols:
            machine.routines.load_symbols(tmp_path / "a.sym")
        return machine

    return assemble


def stacks(profile):
    return {" ".join(stack): tstates for stack, tstates in profile.stacks.items()}


def profile_of(machine, **limit):
    with Profiler(machine) as profiler:
        machine.run(**limit)
    return profiler.profile


@pytest.mark.parametrize(
    ("source", "expected", "calls"),
    [
        pytest.param(
            "main: call one| call one| done: nop| one: ld b,2| loop: djnz loop| ret",
            {"main": 34, "main one": 76},
            {"main": 1, "one": 2},
            id="a loop's label is no routine",
        ),
        pytest.param(
            "main: call one| done: nop| one: jp two| two: ret",
            {"main": 17, "main one": 10, "main one two": 10},
            {"main": 1, "one": 1, "two": 1},
            id="tail jump",
        ),
        pytest.param(
            "main: call two| call one| done: nop| one: nop| two: ret",
            {"main": 34, "main two": 10, "main one": 4, "main one two": 10},
            {"main": 1, "one": 1, "two": 2},
            id="falling through",
        ),
        pytest.param(
            "main: call one| done: nop| one: call two| nop| two: pop hl| ret",
            {"main": 17, "main one": 17, "main one two": 20},
            {"main": 1, "one": 1, "two": 1},
            id="dropped return address",
        ),
        pytest.param(
            "main: call one| defb 0| nop| done: nop| one: pop hl| inc hl| jp (hl)",
            {"main": 21, "main one": 20},
            {"main": 1, "one": 1},
            id="data after the call",
        ),
        pytest.param(
            "main: call one| done: nop| one: ld hl,two| push hl| ret| two: ret",
            {"main": 17, "main one": 31, "main one two": 10},
            {"main": 1, "one": 1, "two": 1},
            id="RET as a jump",
        ),
        pytest.param(
            "main: ld b,2| call one| done: nop| one: dec b| call nz,one| again: ret",
            {"main": 24, "main one": 31, "main one one": 24},
            {"main": 1, "one": 2},
            id="recursion",
        ),
        pytest.param(
            "main: ld sp,0| call one| nop| done: nop| one: ld sp,$9000| pop af| ld sp,$FFFE| ret",
            {"main": 31, "main one": 40},
            {"main": 1, "one": 1},
            id="SP at the top of memory, and used as a pointer",
        ),
    ],
)
def test_ways_in_and_out_of_routines(assemble, source, expected, calls):
    profile = profile_of(assemble(source), until="done", frames=1)
    assert stacks(profile) == expected
    assert profile.calls == calls


def test_code_with_no_symbols_is_named_by_address(assemble):
    profile = profile_of(assemble(" call one| nop| nop| one: ret", symbols=False), until=0x8004, frames=1)
    assert stacks(profile) == {"0x8000": 21, "0x8000 0x8005": 10}


@pytest.mark.parametrize("strikes_after", range(5))
def test_an_interrupt_anywhere_disturbs_no_count(assemble, strikes_after):
    machine = assemble("main: call one| call one| done: nop| one: nop| ret")
    machine.memory[0x66:] = b"\xed\x45"
    with Profiler(machine) as profiler:
        for _ in range(1 + strikes_after):
            machine.step()
        machine.bus.nmi()
        machine.run(until="done", frames=1)
    routines = profiler.profile.routines
    assert profiler.profile.calls == {"main": 1, "one": 2, "0x0066": 1}
    assert (routines["0x0066"].own, routines["main"].inclusive) == (14, 34 + 28 + 11 + 14)


def test_calls_from_python_and_replaced_routines(assemble):
    machine = assemble("main: nop| one: call slow| ret| two: ret| slow: jr slow")
    machine.routines.hook("slow", lambda call: call.replace(tstates=100))
    with Profiler(machine) as profiler:
        for name in ("one", "two", "two", "one"):
            machine.routines.call(name)
    assert stacks(profiler.profile) == {"one": 54, "one slow": 200, "two": 20}
    assert profiler.profile.calls == {"one": 2, "two": 2, "slow": 2}


def test_periods_add_up_across_stops_and_restores(assemble):
    machine = assemble("main: nop| jr main")
    state, profiler = machine.snapshot(), Profiler(machine)
    with profiler:
        machine.run(tstates=160)
        machine.restore(state)
        machine.run(tstates=160)
    machine.run(tstates=1600)
    with profiler:
        machine.run(tstates=160)
    assert profiler.profile.tstates == 480
    assert not machine.bus.traps.all()
    profiler.clear()
    assert profiler.profile.table().endswith("0 T-states in 0 routines")


def test_the_boot_that_loading_needs_is_not_counted():
    machine = zxplug.Machine.from_config()
    with Profiler(machine) as profiler:
        machine.load(zxplug.MediaFile("a.bin", b"\x18\xfe"), start=0x8000)
        machine.cpu.iff1 = False
        machine.run(tstates=120)
    assert stacks(profiler.profile) == {"0x8000": 120}


def test_a_wait_in_halt_that_began_earlier_is_counted():
    machine = with_code("76")
    machine.step()
    assert stacks(profile_of(machine, tstates=400)) == {"0x8000": 400}


def frame_loop(assemble, turns):
    """A main loop whose frames take the given numbers of turns, of 26 T-states each, in `draw`."""
    machine = assemble(
        "main: ld hl,turns| again: ei| halt| ld c,(hl)| inc hl| ld b,(hl)| inc hl| ld a,b| or c| done: ret z|"
        " call draw| jr again| draw: dec bc| ld a,b| or c| jr nz,draw| ret|"
        f"turns: defw {', '.join(map(str, turns))}, 0",
        model="zx48",
    )
    machine.cpu.im, machine.cpu.iy = 1, 0x5C3A
    return machine


def test_waiting_in_halt_is_no_routines_work(assemble):
    machine = frame_loop(assemble, [100] * 9)
    profile = profile_of(machine, frames=5)
    assert profile.routines["main"].own < 1000 < profile.routines["main"].inclusive < 20_000
    assert profile.waiting + sum(row.own for row in profile.routines.values()) == machine.tstates
    assert "(waiting in HALT)" in profile.table()


def test_the_frame_budget_finds_the_worst_frame_and_the_overruns(assemble):
    profile = profile_of(frame_loop(assemble, [100, 3000, 100, 6000, 100, 100, 100, 100, 100]), frames=11)
    frames = profile.frames
    assert (frames.overruns, frames.worst_frame) == (3, 4)
    assert 2600 < frames.median < 4000 and 156_000 < frames.worst < 160_000
    worst = frames.worst_profile
    assert (worst.tstates, worst.routines["draw"].own) == (frames.worst, 6000 * 26 + 5 + 2 * 13)
    assert (
        f"worst frame: {frames.worst:,} T-states" in profile.table() and "3 frames overran" in profile.table()
    )


def test_a_program_that_never_waits_overruns_every_frame():
    profile = profile_of(with_code("18FE", "zx48"), frames=4)
    assert profile.frames.overruns == 4 and "never waited" in profile.table()
    assert profile_of(with_code("18FE", "zx48"), tstates=1000).frames is None


def test_code_among_the_system_variables_is_not_given_their_names():
    machine = booted()
    machine.memory[0x8000:] = bytes.fromhex("CD925C CD955C C9")
    machine.memory[0x5C92:] = bytes.fromhex("C9 00 00 C9")
    with Profiler(machine) as profiler:
        machine.routines.call(0x8000, iff1=0)
    assert set(profiler.profile.routines) == {"0x8000", "0x5C92", "0x5C95"}


def test_runaway_recursion_is_bounded():
    profile = profile_of(with_code("CD0080"), tstates=17 * 1000)
    assert profile.tstates == 17_000
    assert max(map(len, profile.stacks)) == 200


@needs_compiled
def test_too_many_chains_of_callers_are_merged(assemble):
    fork = "dec b| call nz,one| inc b| dec b| call nz,two| inc b| ret"
    machine = assemble(f"main: ld b,17| call one| done: nop| one: {fork}| two: {fork}")
    profile = profile_of(machine, until="done", frames=200)
    assert profile.tstates == machine.tstates
    assert profile.calls["one"] + profile.calls["two"] == 2**17 - 1
    assert len(profile.stacks) < 100_010
    assert profile.routines["(other callers)"].inclusive > 0


@pytest.mark.parametrize("seed", range(8))
def test_random_code_loses_no_tstate(seed):
    machine = with_code(random.Random(seed).randbytes(0xC000).replace(b"\x76", b"\xfb"), "zx48", at=0x4000)
    assert profile_of(machine, frames=2).tstates == machine.tstates


def test_a_bank_added_while_measuring():
    machine = with_code("00 CD00C0 00")
    with Profiler(machine) as profiler:
        machine.step()
        machine.bus.map(0xC000, machine.bus.add_bank("late", 0x4000, data=b"\xc9"))
        machine.run(until=0x8004, frames=1)
    assert stacks(profiler.profile) == {"0x8000": 21, "0x8000 0xC000": 10}


def test_the_rom_agrees_with_a_plain_count_by_address():
    profiled, counted = zxplug.Machine.from_config(), zxplug.Machine.from_config()
    own, entries, last = collections.Counter(), collections.Counter(), []

    def count():
        if last:
            own[last[0]] += counted.tstates - last[1]
        last[:] = counted.routines.routine_at(counted.cpu.pc).name, counted.tstates
        entries[counted.cpu.pc] += 1

    for machine in (profiled, counted):
        machine.load(shared_file("workloads/savage.z80"))
        machine.cpu.iff1 = False  # the two would split an interrupt's own time differently
    profile = profile_of(profiled, frames=4)
    counted.bus.on_execute(range(0x10000), count)
    counted.run(frames=4)
    own[last[0]] += counted.tstates - last[1]

    assert {name: routine.own for name, routine in profile.routines.items()} == own
    for name in ("multiply", "addition", "PREP-ADD", "duplicate", "TEST-ROOM"):
        assert profile.calls[name] == entries[counted.routines.address(name)] > 0
    assert all("CALCULATE" in stack for stack in profile.stacks if stack[-1] == "PREP-ADD")
    assert profiled.snapshot() == counted.snapshot()


def test_routines_in_different_banks_are_kept_apart():
    machine = with_code("CD00C0 3E01 01FD7F ED79 CD00C0 00", "zx128")
    machine.cpu.sp = 0x9000
    machine.bus.bank("ram0").data[0] = machine.bus.bank("ram1").data[0] = 0xC9
    assert profile_of(machine, until=0x800D, frames=1).calls == {"0xC000": 1, "0xC000 in ram1": 1}


def test_a_routine_of_yours_may_share_a_name_with_the_roms():
    machine = booted()
    machine.memory[0x8000:] = bytes.fromhex("CDA930 C9")
    machine.routines.define("HL=HL*DE", 0x8000)
    with Profiler(machine) as profiler:
        machine.routines.call(0x8000, iff1=0)
    assert profiler.profile.calls == {"HL=HL*DE in ram2": 1, "HL=HL*DE": 1}


@pytest.mark.parametrize("symbols", [{}, {"top": 0x8000, "paged": 0xC000}, {"multiply": 0x8000}])
def test_every_name_in_a_profile_can_be_hooked(symbols):
    def game():
        machine = booted("zx128")
        machine.memory[0x8000:] = bytes.fromhex(
            "F3 3100B0 CD00C0 3E11 01FD7F ED79 CD00C0 CDA930 CD1A80 18FE 00 C9"
        )
        machine.bus.bank("ram0").data[0] = machine.bus.bank("ram1").data[0] = 0xC9
        machine.cpu.pc, machine.cpu.iff1, machine.paging.latch = 0x8000, False, 0x10
        for name, address in symbols.items():
            machine.routines.define(name, address)
        return machine

    names, reached, machine = set(profile_of(game(), tstates=3000).routines), set(), game()
    for name in names:
        machine.routines.hook(name, lambda call, name=name: reached.add(name))
    machine.run(tstates=3000)
    assert reached == names and len(names) == 5


def test_a_notebook_shows_names_as_text(assemble):
    machine = assemble("main: call one| done: nop| one: ret", symbols=False)
    machine.routines.define("<b>one", 0x8004)
    with Profiler(machine) as profiler:
        machine.run(until=0x8003, frames=1)
    assert "&lt;b&gt;one" in profiler._repr_html_() and "<b>" not in profiler._repr_html_()
    assert str(profiler) == profiler.profile.table() and "27 T-states" in repr(profiler)


def test_the_table_and_the_speedscope_file(tmp_path):
    profile = Profile({("a",): 100, ("a", "b"): 600, ("a", "b", "b"): 300}, {"a": 1, "b": 2000})
    assert [line.split() for line in profile.table(rows=1).splitlines()[1:]] == [
        ["900", "90.0", "900", "90.0", "2,000", "b"],
        ["1,000", "T-states", "in", "2", "routines,", "1", "not", "shown"],
    ]
    profile.save(tmp_path / "p.json")
    document = json.loads((tmp_path / "p.json").read_text())
    names = [frame["name"] for frame in document["shared"]["frames"]]
    (written,) = document["profiles"]
    chains = [tuple(names[index] for index in sample) for sample in written["samples"]]
    assert dict(zip(chains, written["weights"], strict=True)) == profile.stacks
    assert (written["type"], written["endValue"]) == ("sampled", 1000)


def test_the_plugin_reports_as_the_command_ends(cli, tmp_path):
    status, out, _ = cli("run", "--headless", "--frames", 1, "--set", f"profiler.file={tmp_path / 'p.json'}")
    assert (status, out.splitlines()[1].split()[-1]) == (0, "NEW")
    assert json.loads((tmp_path / "p.json").read_text())["profiles"][0]["endValue"] >= 69_888


@pytest.mark.slow
@needs_compiled
def test_savage_spends_its_time_in_multiply_and_calculate():
    machine = zxplug.Machine.from_config()
    machine.load(shared_file("workloads/savage.z80"))
    profile = profile_of(machine, until="MAIN-4", frames=5000)
    shares = [(row.name, round(100 * row.own / profile.tstates)) for row in profile.routines.values()]
    assert shares[:2] == [("multiply", 28), ("CALCULATE", 20)]
    assert profile.tstates == 338_759_399
