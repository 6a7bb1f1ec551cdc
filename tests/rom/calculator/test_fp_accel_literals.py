"""The native calculator against the ROM's, stream by stream, and how it makes way for hooks."""

import random

import pytest

import fp_cases
import fp_differential
import support
from fp_differential import ARITHMETIC, FUNCTIONS, LITERALS, STACK, TOP, Bench, Case, Differential, make_case
from zxplug_fp_accel._footprints import FOOTPRINTS

SCALE = 10 if support.COMPILED else 1
PLAIN = [literal for literal in LITERALS if literal < 0x80]


@pytest.fixture(scope="module")
def differential():
    return Differential()


def on(stream, *numbers, breg=0, sp=TOP):
    registers = dict.fromkeys(fp_differential.INPUTS, 0) | {"bc": breg << 8, "sp": sp}
    return Case(bytes.fromhex(stream), (*numbers, 0), bytes(160), registers)


def test_the_cases_cover_every_native_literal():
    assert {step for step in FOOTPRINTS if step < 0x100} <= set(LITERALS)


@pytest.mark.parametrize("literal", PLAIN, ids="{:02X}".format)
def test_literal(differential, literal):
    rng = random.Random(literal)
    for _ in range(SCALE * (20 if literal in ARITHMETIC else 3)):
        differential.check(make_case(rng, literal))


@pytest.mark.parametrize("family", [0x80, 0xA0, 0xC0, 0xE0], ids=["series", "stk-const", "st-mem", "get-mem"])
def test_numbered_literals(differential, family):
    rng = random.Random(family)
    for number in range(0 if support.COMPILED else 1, 32):
        differential.check(make_case(rng, family + number))


@pytest.mark.parametrize("literal", [0x1B, 0x27, 0x29, 0x2A, 0x3A, 0x3D], ids="{:02X}".format)
def test_edge_values(differential, literal):
    for number in fp_cases.EDGES:
        differential.check(on(f"{literal:02X}", number))


@pytest.mark.parametrize(
    "literal", [literal for literal in PLAIN if literal not in FUNCTIONS], ids="{:02X}".format
)
def test_a_primitive_takes_one_step(differential, literal):
    stream = fp_differential.with_arguments(random.Random(0), literal)
    stream = bytes([literal, 1]) if literal in fp_differential.JUMPS else stream
    machine = differential.native.machine
    started = machine.tstates
    differential.native.run(on(stream.hex(), 0x82_4000_0000, 0x7F_1234_5678, breg=0x0C))
    assert machine.tstates - started == 11 + 10 + 16 * (3 if stream else 2)  # RST, JP; in, literal, out


def test_report_4_comes_at_the_same_byte():
    differential = Differential()
    for stream in ("31", "A4", "C0", "34 F1 01 02 03 04", "27"):
        for room in range(84, 126):
            differential.check(on(stream, 0x82_C000_0001, sp=STACK + 5 + room))
    assert differential.endings.keys() == {"report 4", "end-calc"}


def test_string_comparison_chosen_by_breg_is_left_to_the_rom(differential):
    empty_string = 0x00_0080_0000
    differential.check(on("0E", empty_string, empty_string, breg=0x16))


def first_step(bench, case):
    """The addresses that the ROM executes for the first literal; none if that ends in a report."""
    machine, seen = bench.machine, set()
    bench.start(case)
    machine.run(until=0x3365, frames=2)
    machine.step()
    while machine.cpu.pc not in (0x3365, 0x369F):
        if machine.cpu.pc == fp_differential.ERROR_3:
            return set()
        seen.add(machine.cpu.pc)
        machine.step()
    return seen


def visits(bench, case, addresses):
    seen = []
    with bench.machine.bus.on_execute(addresses, lambda: seen.append(bench.machine.cpu.pc)):
        bench.run(case)
    return seen


@pytest.mark.parametrize(
    "literal", [*sorted(set(PLAIN) - {0x24, 0x3B}), 0x82, 0xA3, 0xC1, 0xE1], ids="{:02X}".format
)
def test_footprint_holds_all_the_code_that_the_rom_runs(differential, literal):
    """Whatever the ROM executes in one step, a hook there must turn that step off."""
    covered = {address for step in (0x100, literal) for code in FOOTPRINTS[step] for address in code}
    rng = random.Random(literal)
    executed = set()
    for _ in range(4 * SCALE if literal in ARITHMETIC else 8):
        executed |= first_step(differential.rom, make_case(rng, literal))
    assert executed and executed <= covered


@support.needs_compiled
@pytest.mark.parametrize(
    "stream", ["A4 3B 27 81 30 00", pytest.param("A4 3B 1F 2A 28 24", marks=pytest.mark.slow)]
)
def test_a_hook_anywhere_sees_what_it_would_without(differential, stream):
    case = on(stream, 0x82_C000_0000, breg=0x05)
    trace = visits(differential.rom, case, range(0x4000))
    for address in sorted(set(trace)):
        assert len(visits(differential.native, case, address)) == trace.count(address), f"{address:04X}"


def test_a_hook_turns_off_only_the_steps_that_pass_it():
    bench = Bench(["fp_accel"])
    accelerator = bench.machine.fp_accel
    case = on("31 04 31 0F", 0x82_4000_0000)
    assert len(visits(bench, case, 0x30CA)) == 1  # multiply
    assert accelerator.steps == 5
    bench.run(case)
    assert accelerator.steps == 5 + 6


def test_a_watchpoint_sees_every_write():
    counts = []
    for plugins in ([], ["fp_accel"]):
        bench, writes = Bench(plugins), []
        bench.machine.bus.watch(
            "write", lambda *cycle, log=writes: log.append(cycle), range(STACK, STACK + 10)
        )
        bench.run(on("31 04", 0x82_4000_0000))
        counts.append(writes)
    assert counts[0] == counts[1] != []


def test_ca_10a_c_leaves_every_register_as_the_rom_does(differential):
    rng = random.Random(10)
    steps = differential.native.machine.fp_accel.steps
    for _ in range(100):
        registers = {name: rng.getrandbits(16) for name in fp_differential.INPUTS}
        after = []
        for machine in (differential.rom.machine, differential.native.machine):
            for name, value in {**registers, "sp": TOP, "pc": 0x2F8B}.items():
                setattr(machine.cpu, name, value)
            machine.cpu.push(fp_differential.CODE + 1)
            machine.run(frames=2)
            after.append({name: getattr(machine.cpu, name) for name in fp_differential.REGISTERS})
        assert after[0] == after[1]
    assert differential.native.machine.fp_accel.steps == steps + 100


@pytest.mark.slow
@support.needs_compiled
def test_many_cases(differential):
    rng = random.Random(1)
    for _ in range(50_000):
        differential.check(make_case(rng, rng.choice(PLAIN)))
