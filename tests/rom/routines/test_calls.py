import pickle

import pytest

import zxplug
from support import booted, with_code
from zxplug_routines import ReportError


def test_call_boots_first_and_keeps_what_was_loaded():
    machine = zxplug.Machine.from_config()
    machine.memory[0x8000:] = bytes.fromhex("3A3B5C 3A00C0 C9")
    machine.memory[0xC000] = 77
    machine.memory[0x5B00:] = bytes.fromhex("C30080")
    assert not machine.routines.booted
    assert machine.routines.call(0x5B00) >= 46
    assert machine.routines.booted
    assert machine.cpu.a == 77
    assert "1982" in machine.screen.text()


def test_booted_turns_true_only_when_start_up_is_over():
    machine = zxplug.Machine.from_config()
    machine.run(until="RAM-SET", frames=100)
    while machine.cpu.pc != machine.routines.address("MAIN-1"):
        assert not machine.routines.booted, machine.cpu
        machine.step()
    assert machine.routines.booted


def test_a_rom_routine():
    machine = booted()
    pc, sp = machine.cpu.pc, machine.cpu.sp
    machine.routines.call("CA=10*A+C", a=25, c=7)
    assert (machine.cpu.c, machine.cpu.a, machine.cpu.pc, machine.cpu.sp) == (1, 1, pc, sp)


def test_the_result_is_the_time_taken_on_a_bare_machine():
    machine = zxplug.Machine.from_config("bare")
    machine.memory[0:] = bytes.fromhex("29 C9")
    machine.routines.define("double", 0)
    entries = []
    machine.routines.hook("double", entries.append)
    assert machine.routines.call("double", l=2, hl=0x0100) == 21
    assert machine.routines.call("double") == 21
    assert (machine.cpu.hl, len(entries)) == (0x0408, 2)


def test_the_interrupted_program_gets_its_registers_back():
    machine = with_code("00 76")
    machine.memory[0x9000:] = bytes.fromhex("210100 110200 C9")
    machine.cpu.hl = machine.cpu.de = 0x1234
    machine.routines.call(0x9000, bc=5)
    machine.routines.call(0x9000)
    machine.cpu.de = 9
    machine.restore(pickle.loads(pickle.dumps(machine.snapshot())))
    assert machine.cpu.hl == 1
    machine.step()
    assert (machine.cpu.pc, machine.cpu.hl, machine.cpu.bc, machine.cpu.de) == (0x8001, 0x1234, 0, 9)


def test_basic_goes_on_after_calls_made_at_any_moment():
    machine = booted()
    machine.keyboard.type("FOR i=1 TO 60: NEXT i: PRINT i*2\n")
    for _ in range(150):
        machine.run(tstates=3001)
        machine.routines.call("HL=HL*DE", hl=300, de=200)
        assert machine.cpu.hl == 60000
    machine.run(frames=30)
    assert machine.screen.text().startswith("122")


def test_a_halted_processor_stays_halted():
    machine = with_code("76 C9")
    machine.step()
    machine.routines.call(0x8001)
    assert machine.cpu.halted


def test_a_report_is_an_exception_and_the_machine_goes_on():
    machine = booted()
    pc, sp = machine.cpu.pc, machine.cpu.sp
    machine.memory[0x8000:] = bytes.fromhex("EF A1 A0 05 38 C9")
    reports = []
    machine.routines.hook(
        "division", lambda call: call.on_return(lambda call: reports.append(call.report.code))
    )
    with pytest.raises(ReportError, match="6 Number too big") as raised:
        machine.routines.call(0x8000)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.text, reports) == ("6", "Number too big", ["6"])
    assert (machine.cpu.pc, machine.cpu.sp) == (pc, sp)
    machine.keyboard.type("PRINT 6*7\n")
    machine.run(frames=10)
    assert machine.screen.text().startswith("42")


def test_a_routine_may_handle_its_own_errors():
    machine = booted()
    # Save ERR-SP, point it at a handler that restores it, and raise report 2.
    machine.memory[0x8000:] = bytes.fromhex("2A3D5C E5 210E80 E5 ED733D5C CF01 E1 223D5C 3A3A5C C9")
    machine.routines.call(0x8000)
    assert machine.cpu.a == 1


def test_the_limit_leaves_the_processor_where_it_was():
    machine = with_code("18FE", at=0x9000)
    machine.cpu.pc = 0
    with pytest.raises(zxplug.LimitReached, match="500 T-states; PC is 0x9000"):
        machine.routines.call(0x9000, tstates=500)
    with pytest.raises(zxplug.LimitReached, match="2 frames"):
        machine.routines.call(0x9000, frames=2)
    assert len(machine.routines._returns) == 0


def test_a_handler_may_call():
    machine = with_code("CD1080 76")
    machine.memory[0x8010:] = bytes.fromhex("3C C9 87 C9")
    machine.routines.hook(0x8010, lambda call: machine.routines.call(0x8012, a=5))
    machine.routines.hook(0x8010, lambda call: call.on_return(lambda call: machine.routines.call(0x8012)))
    machine.run(tstates=200)
    assert (machine.cpu.a, machine.cpu.pc, machine.cpu.sp) == (22, 0x8004, 0xFF00)


def test_a_routine_replaced_in_no_time_can_be_called_again_and_again():
    machine = with_code("76")
    machine.routines.hook(0x9000, lambda call: call.replace(0))
    assert [machine.routines.call(0x9000) for _ in range(3)] == [0, 0, 0]


@pytest.mark.parametrize(("interference", "problem"), [("stop", "stopped"), ("reset", "unwound")])
def test_a_call_cut_short_is_an_error(interference, problem):
    machine = with_code("76 00 C9")
    machine.routines.hook(0x8002, lambda call: getattr(machine, interference)())
    with pytest.raises(zxplug.Error, match=problem):
        machine.routines.call(0x8001)


@pytest.mark.parametrize("arguments", [{"a": 256}, {"hx": 1}, {"pc": 1}, {"hl": "1"}, {"frames": -1}])
def test_bad_arguments_are_refused_before_anything_runs(arguments):
    machine = zxplug.Machine.from_config()
    with pytest.raises(zxplug.Error, match=next(iter(arguments))):
        machine.routines.call("CLS", **arguments)
    assert machine.tstates == 0


def test_a_routine_that_drops_the_calls_return_address_has_not_returned():
    machine = with_code("76 E1 C9")
    with pytest.raises(zxplug.Error, match="did not return"):
        machine.routines.call(0x8001)


def test_a_call_does_not_repeat_the_hook_that_stopped_the_run():
    machine = with_code("00 00 76 C9")
    seen = []
    machine.routines.hook(0x8001, lambda call: (seen.append(call.tstates), machine.stop()))
    machine.run(frames=1)
    machine.routines.call(0x8003)
    machine.routines.call(0x8003)
    machine.run(frames=1)
    assert (seen, machine.cpu.halted) == ([4], True)


@pytest.mark.parametrize("model", ["zx48", "zx128"])
def test_called_code_reads_keys_as_it_does_under_usr(model):
    machine = booted(model)
    flags = machine.memory[0x5C3B]
    machine.memory[0x8000:] = bytes.fromhex("76 76 3A085C C9")  # HALT twice; LD A,(LAST-K); RET
    machine.keyboard.press("P")
    machine.routines.call(0x8000)
    assert (chr(machine.cpu.a), machine.memory[0x5C3B] & 0x8C) == ("p", flags & 0x8C)
