import pytest

import zxplug
from support import booted, with_code
from zxplug_trace import Trace

# main: CALL outer; JR main.   outer: INC A; CALL inner; RET.   inner: INC B; RET.
CODE = "CD0580 18FB  3C CD0A80 C9  04 C9"
ROUND = 17 + 4 + 17 + 4 + 10 + 10 + 12
OUTER = [0x8005, 0x8006, 0x800A, 0x800B, 0x8009]


@pytest.fixture
def machine():
    machine = with_code(CODE)
    for name, address in {"main": 0x8000, "outer": 0x8005, "inner": 0x800A}.items():
        machine.routines.define(name, address)
    return machine


def addresses(trace):
    return [step.instruction.address for step in trace.steps]


@pytest.mark.parametrize(
    ("only", "calls", "expected"),
    [
        ((), True, [0x8000, *OUTER, 0x8003]),
        (("outer",), True, OUTER),
        (("outer",), False, [0x8005, 0x8006, 0x8009]),
        (("outer", "inner", 0x800B), True, OUTER),
        ((range(0x8000, 0x8005), "0x800A-0x800B"), True, [0x8000, 0x800A, 0x800B, 0x8003]),
    ],
)
def test_limits(machine, only, calls, expected):
    with Trace(machine, *only, calls=calls) as trace:
        machine.run(tstates=2 * ROUND)
    machine.run(tstates=ROUND)
    assert addresses(trace) == expected * 2
    assert not machine.bus.traps.all()


def test_a_line_shows_the_state_before_the_instruction(machine):
    machine.cpu.af = 0x0100
    with Trace(machine, 0x8006) as trace:
        machine.run(tstates=ROUND)
    assert str(trace).split()[:8] == ["21", "8006", "CD", "0A", "80", "CALL", "inner", "AF=0200"]


def test_only_the_latest_steps_are_kept_but_the_handler_sees_all(machine):
    seen = []
    with Trace(machine, keep=2, handler=seen.append) as trace:
        machine.run(tstates=ROUND)
    assert (addresses(trace), len(seen)) == ([0x8009, 0x8003], 7)


def test_a_replaced_routine_is_not_traced(machine):
    machine.routines.hook("inner", lambda call: call.replace())
    with Trace(machine, "outer") as trace:
        machine.run(until=0x8003, frames=1)
    assert addresses(trace) == [0x8005, 0x8006, 0x8009]


def test_code_that_changes_is_read_again():
    machine = with_code("3E00 3C 320180 18F8")
    with Trace(machine, 0x8000) as trace:
        machine.run(tstates=72)
    assert [step.instruction.text for step in trace.steps] == ["LD A,$00", "LD A,$01"]


def test_restoring_leaves_the_routine_being_followed(machine):
    state = machine.snapshot()
    with Trace(machine, "outer") as trace:
        machine.run(until=0x800A, frames=1)
        machine.restore(state)
        machine.run(tstates=ROUND)
    assert addresses(trace) == OUTER[:2] + OUTER


def test_the_boot_that_loading_needs_is_not_traced():
    machine = zxplug.Machine.from_config()
    with Trace(machine) as trace:
        machine.load(zxplug.MediaFile("a.bin", b"\x18\xfe"), start=0x8000)
        machine.cpu.iff1 = False
        machine.run(tstates=24)
    assert addresses(trace) == [0x8000, 0x8000]


def test_tracing_changes_nothing():
    plain, traced = booted(), booted()
    with Trace(traced, "MASK-INT") as trace:
        traced.run(frames=2)
    plain.run(frames=2)
    assert "KEY-SCAN" in str(trace)
    assert plain.snapshot() == traced.snapshot()


def test_the_plugin_prints_or_writes_a_file(cli, tmp_path):
    run = (
        "run",
        "--headless",
        "--frames",
        1,
        "--set",
        "trace.only=START,0x11CB-0x11CC",
        "--set",
        "trace.calls=false",
    )
    status, out, _ = cli(*run)
    assert status == 0
    assert [line.split()[1] for line in out.splitlines()] == ["0000", "0001", "0002", "0005", "11CB", "11CC"]
    assert cli(*run, "--set", f"trace.file={tmp_path / 'log'}", "--set", "trace.last=2")[:2] == (0, "")
    assert (tmp_path / "log").read_text().splitlines() == out.splitlines()[-2:]


def test_a_bad_limit_names_the_setting():
    with pytest.raises(zxplug.Error, match=r"only.*multiply"):
        zxplug.Machine.from_config(settings={"trace.only": ["multipyl"]})
