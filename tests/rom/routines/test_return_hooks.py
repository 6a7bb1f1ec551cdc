import pytest

import zxplug
from support import booted, with_code
from zxplug_routines import rom48

ROUTINE = 0x8010


def calling(routine, after="76"):
    """A machine that pushes an argument and calls `routine`, which returns to 0x8004."""
    machine = with_code(f"C5 CD1080 {after}")
    machine.memory[ROUTINE:] = bytes.fromhex(routine)
    return machine


def endings(machine, target=ROUTINE):
    """Grows by PC at each return, or by "unwound" or the report's code."""
    seen = []

    def ended(call):
        seen.append(call.report.code if call.report else "unwound" if call.unwound else call.cpu.pc)

    machine.routines.hook(target, lambda call: call.on_return(ended))
    return seen


def assert_nothing_leaked(machine, hooks=1):
    assert len(machine.routines._returns) == 0
    assert sum(not trap.owner for trap in machine.bus.traps.all()) == hooks


SHAPES = {
    "plain": ("C9", 0x8004),
    "jumps on": ("C31480 00 C9", 0x8004),
    "peeks at its argument": ("E1 D1 D5 E5 00 C9", 0x8004),
    "pops its argument": ("E1 D1 E5 00 C9", 0x8004),
    "leaves by JP (HL)": ("E1 00 E9", 0x8004),
    "skips a byte by JP (IX)": ("DDE1 DD23 DDE9", 0x8005),
    "skips a byte by RET": ("E1 23 E5 C9", 0x8005),
    "skips a byte by EX (SP),HL": ("E3 23 E3 C9", 0x8005),
    "leaves results on the stack": ("E1 D5 D5 E9", 0x8004),
    "calls with its address popped": ("E1 CD1680 E5 C9 C9", 0x8004),
    "borrows a higher stack for long": ("ED731E80 3180FF 0600 D1 D5 10FC 310000 C9", 0x8004),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_ways_to_return(shape):
    code, destination = SHAPES[shape]
    machine = calling(code, after="00 18FE")
    seen = endings(machine)
    machine.run(frames=1)
    assert seen == [destination]
    assert_nothing_leaked(machine)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if "long" not in shape])
def test_an_interrupt_at_any_moment_does_not_move_the_return(shape):
    code, destination = SHAPES[shape]
    for moment in range(0, 100, 3):
        machine = calling(code, after="00 18FE")
        machine.memory[0x66:] = bytes.fromhex("F5 F1 ED45")
        seen = endings(machine)
        machine.run(tstates=moment)
        machine.bus.nmi()
        machine.run(tstates=400)
        assert seen == [destination], moment


@pytest.mark.parametrize("prologue", ["0000", "E1E5"])
def test_recursion_returns_innermost_first(prologue):
    machine = calling(f"{prologue} 3D C41080 C9")
    machine.cpu.a = 4
    depths = []
    machine.routines.hook(
        ROUTINE, lambda c: c.on_return(lambda c: depths.append((c.sp, c.cpu.sp, c.unwound)))
    )
    machine.run(tstates=1000)
    assert depths == [(sp, sp + 2, False) for sp in range(0xFEF6, 0xFEFE, 2)]
    assert_nothing_leaked(machine)


def test_a_stack_at_the_top_of_memory():
    machine = with_code("310000 CD0780 76 C9")
    seen = endings(machine, 0x8007)
    machine.run(tstates=100)
    assert seen == [0x8006]


@pytest.mark.parametrize(("code", "ending"), [("E1 C9", 0x8005), ("ED43FEFF 31FEFF C9", "unwound")])
def test_returning_to_an_outer_caller(code, ending):
    machine = calling(code, after="00 18FE")
    machine.cpu.bc = 0x8004 + 1
    seen = endings(machine)
    machine.run(tstates=200)
    assert seen == [ending]
    assert_nothing_leaked(machine)


def test_a_loop_through_several_hooks_does_not_pile_up():
    machine = calling("00 18FD")
    endings(machine), endings(machine, ROUTINE + 1)
    machine.run(tstates=20_000)
    assert len(machine.routines._returns) == 1000


@pytest.mark.parametrize(("code", "most_waiting"), [("3100FF C30080", 1), ("18FE", 1000)])
def test_routines_that_never_return_do_not_pile_up(code, most_waiting):
    machine = calling(code)
    seen = endings(machine)
    machine.run(tstates=30_000)
    assert set(seen) == {"unwound"}
    assert len(machine.routines._returns) <= most_waiting


def test_a_replaced_routine_returns_too():
    machine = calling("76")
    seen = endings(machine)
    machine.routines.hook(ROUTINE, lambda call: call.replace(0))
    machine.run(tstates=100)
    assert seen == [0x8004]


def test_a_failing_return_handler_does_not_rob_the_others():
    machine = calling("C9")
    seen = endings(machine)
    machine.routines.hook(ROUTINE, lambda call: call.on_return(lambda call: 1 / 0))
    with pytest.raises(ZeroDivisionError):
        machine.run(tstates=100)
    assert seen == [0x8004]


def test_reset_and_restore():
    machine = calling("00 00 00 C9")
    seen = endings(machine)
    start = machine.snapshot()
    machine.run(until=ROUTINE + 2, frames=1)
    machine.restore(machine.snapshot())
    machine.run(tstates=100)
    assert seen == [0x8004]
    for leave in (lambda: machine.restore(start), machine.reset):
        machine.restore(start)
        machine.run(until=ROUTINE + 2, frames=1)
        leave()
    assert seen == [0x8004, "unwound", "unwound"]
    assert_nothing_leaked(machine)


def run_line(machine, line):
    machine.keyboard.type(line + "\n")
    machine.run(frames=20)


def test_a_report_unwinds_and_says_which():
    machine = booted()
    division, overflow = endings(machine, "division"), endings(machine, "ERROR-1")
    run_line(machine, "PRINT 1/2: PRINT 1/0")
    assert division == [rom48()["RE-ENTRY"].address, "6"]
    assert overflow == ["6"]
    assert_nothing_leaked(machine, hooks=2)


@pytest.mark.parametrize("name", ["GO-SUB", "RETURN", "CLEAR"])
def test_commands_that_move_the_stack_return(name):
    machine = booted()
    run_line(machine, "10 CLEAR 40000: GO SUB 20: STOP\n20 RETURN")
    seen = endings(machine, name)
    run_line(machine, "GO TO 10")
    assert seen[-1:] == [rom48()["STMT-RET"].address]
    assert_nothing_leaked(machine)


def test_the_calculator_returns_after_its_literals():
    machine = booted()
    machine.memory[0x8000:] = bytes.fromhex("EF A1 A1 0F 38 C9")
    seen = endings(machine, "CALCULATE")
    machine.routines.call(0x8000)
    assert seen == [0x8005]


def test_a_return_address_that_inner_calls_share_is_not_mistaken():
    machine = booted()
    depths = []
    machine.routines.hook("fp-calc-2", lambda c: c.on_return(lambda c: depths.append(c.cpu.sp - c.sp)))
    run_line(machine, 'PRINT SIN VAL "2/3"')
    assert depths == [2, 2, 2]


def test_every_entry_to_every_routine_ends_exactly_once():
    machine = booted()
    machine.keyboard.type('10 DEF FN f(x)=x*x: FOR i=1 TO 2: IF i THEN GO SUB 20: NEXT i: PRINT VAL "1/0"\n')
    machine.keyboard.type("20 PRINT FN f(i/3): RETURN\n")
    waiting = set()

    def enter(call):
        waiting.add(call)
        call.on_return(waiting.remove)

    hooks = [machine.routines.hook(each, enter) for each in rom48() if each.kind == "routine"]
    run_line(machine, "RUN")
    assert "6 Number too big" in machine.screen.text()
    assert {call.name for call in waiting} <= {"EDITOR", "WAIT-KEY", "INPUT-AD", "KEY-INPUT"}
    machine.reset()
    assert not waiting
    assert_nothing_leaked(machine, len(hooks))


def test_a_return_handler_must_be_callable():
    machine = calling("C9")
    machine.routines.hook(ROUTINE, lambda call: call.on_return(None))
    with pytest.raises(zxplug.Error, match="function"):
        machine.run(tstates=100)
