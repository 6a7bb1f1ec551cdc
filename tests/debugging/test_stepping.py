"""Breakpoints, steps and backtraces."""

import pytest

import zxplug
from support import FRAME, booted, with_code

# 8000 main: call outer / inc a / jr main
# 8006 outer: push hl / push bc / call inner / pop bc / pop hl / call inner / ret
# 8011 inner: push de / inc e / pop de / ret
NESTED = "cd0680 3c 18fa  e5 c5 cd1180 c1 e1 cd1180 c9  d5 1c d1 c9"
PROGRAM = "10 LET a=0\n20 FOR i=1 TO 3: LET a=a+i: NEXT i\n30 IF a THEN PRINT SQR a\n"


def nested(name="bare"):
    machine = with_code(NESTED, name)
    for label, address in {"main": 0x8000, "outer": 0x8006, "inner": 0x8011}.items():
        machine.routines.define(label, address)
    return machine


def interruptible(code, tstates_to_go):
    """A booted 48K about to run `code`, with the next interrupt so far away."""
    machine = booted()
    machine.run(tstates=FRAME - 400)
    machine.bus.tstates = (machine.frames + 1) * FRAME - tstates_to_go
    machine.memory[0x8000:] = bytes.fromhex(code)
    machine.cpu.pc = 0x8000
    return machine


def in_basic(name="zx48", plugins=()):
    machine = booted(name, plugins=plugins)
    machine.basic.load(PROGRAM, run=False)
    machine.keyboard.queue("RUN\n")
    return machine


def test_a_breakpoint_stops_before_the_hooks_and_only_once_a_visit():
    machine, entries, stops = nested(), [], []
    machine.routines.hook("inner", entries.append)
    machine.debug.on_break(stops.append)
    with machine.debug.add_breakpoint("inner") as breakpoint:
        machine.run(frames=1)
        assert (machine.stopped, machine.cpu.pc, entries, stops) == (True, 0x8011, [], [breakpoint])
        machine.run(frames=1)
        assert (len(entries), breakpoint.count, machine.debug.breakpoints) == (1, 2, [breakpoint])
    machine.run(frames=1)
    assert not machine.stopped and machine.debug.breakpoints == []


def test_a_run_with_stops_ends_as_one_without():
    plain, stopped = booted(), booted()
    stopped.debug.add_breakpoint("MASK-INT")
    stopped.debug.add_breakpoint(0x028E)
    plain.run(frames=5)
    while stopped.tstates < plain.tstates:
        stopped.run(tstates=plain.tstates - stopped.tstates)
    assert stopped.snapshot() == plain.snapshot()


def test_a_breakpoint_stops_again_after_a_restore():
    machine = nested()
    start = machine.snapshot()
    breakpoint = machine.debug.add_breakpoint("outer")
    for _ in range(2):
        machine.restore(start)
        machine.run(frames=1)
        assert machine.tstates == 17
    assert breakpoint.count == 2


def test_a_breakpoint_does_not_stop_a_load():
    machine = zxplug.Machine.from_config("zx48")
    breakpoint = machine.debug.add_breakpoint("MASK-INT")
    machine.basic.load("10 PRINT 1", run=False)
    assert machine.basic.listing().split() == ["10", "PRINT", "1"] and breakpoint.count == 0


@pytest.mark.parametrize(
    "condition", ["a == 3", "A=3", "a > 2 AND peek(main) = $CD", "not a <> 1+2 and word(sp) = main + 3"]
)
def test_a_condition_in_text(condition):
    machine = nested()
    machine.cpu.a = 0
    machine.debug.add_breakpoint("outer", when=condition)
    machine.run(frames=1)
    assert (machine.stopped, machine.cpu.a) == (True, 3)


@pytest.mark.parametrize("condition", ["", "a ==", "nobody > 1", "open('x')", "a.real", "9**9**9", "1" * 201])
def test_a_condition_that_cannot_be_read_is_refused(condition):
    machine = nested()
    with pytest.raises(zxplug.Error):
        machine.debug.add_breakpoint("outer", when=condition)
    assert machine.debug.breakpoints == []


@pytest.mark.parametrize("condition", ["i = 3", "I > 1 AND a = 3", "nobody = 1 or i = 3"])
def test_a_condition_on_a_basic_line_reads_its_variables(condition):
    machine = in_basic()
    machine.debug.add_breakpoint(line=20, statement=2, when=condition)
    machine.run(frames=200)
    assert machine.stopped and machine.basic.variables["a"] == 3


def test_a_breakpoint_in_a_bank():
    # ld bc,7ffd / ld a,1 / out (c),a / call c000 / ld a,3 / out (c),a / call c000 / jr $
    machine = with_code("01fd7f 3e01 ed79 cd00c0 3e03 ed79 cd00c0 18fe", "zx128")
    machine.banks["ram1"].data[0] = machine.banks["ram3"].data[0] = 0xC9
    machine.debug.add_breakpoint(0xC000, bank="ram3")
    machine.run(frames=1)
    assert (machine.cpu.pc, machine.cpu.a) == (0xC000, 3)


@pytest.mark.parametrize("arguments", [{}, {"place": 1, "line": 10}, {"line": 10000}, {"place": "nobody"}])
def test_a_breakpoint_needs_one_place(arguments):
    with pytest.raises(zxplug.Error):
        booted().debug.add_breakpoint(**arguments)


@pytest.mark.parametrize(("name", "plugins"), [("zx48", []), ("zx128", []), ("zx48", ["basic_accel"])])
def test_basic_lines_and_statements(name, plugins):
    machine = in_basic(name, plugins)
    with machine.debug.add_breakpoint(line=20):
        machine.run(frames=200)
    seen = [machine.debug.statement]
    for _ in range(8):
        machine.debug.step_statement()
        seen.append(machine.debug.statement)
    assert seen == [(20, 1), *[(20, 2), (20, 3)] * 3, (30, 1), (30, 2)]
    machine.debug.step_statement()
    assert machine.routines.describe(machine.cpu.pc).startswith("MAIN-4")


@pytest.mark.parametrize("plugins", [[], ["basic_accel"]])
def test_the_calculator_is_stepped_an_operation_at_a_time(plugins):
    machine = in_basic(plugins=plugins)
    machine.run(until="sqr", frames=200)
    assert machine.debug.operation is None
    seen = []
    for _ in range(4):
        machine.debug.step_calculator()
        seen.append(
            (machine.debug.operation, (machine.memory.word(0x5C65) - machine.memory.word(0x5C63)) // 5)
        )
    assert seen == [("duplicate", 1), ("not", 2), ("jump-true", 2), ("stk-half", 1)]


def test_step_over_runs_a_call_and_a_block_instruction_whole():
    machine = nested()
    machine.debug.step_over()
    assert (machine.cpu.pc, machine.cpu.sp) == (0x8003, 0xFF00)
    machine.debug.step_over()
    assert machine.cpu.pc == 0x8004
    machine = with_code("edb0 00")
    machine.cpu.hl, machine.cpu.de, machine.cpu.bc = 0x9000, 0xA000, 5000
    machine.debug.step_over()
    assert (machine.cpu.pc, machine.cpu.bc) == (0x8002, 0)


def test_step_over_a_recursive_call_waits_for_that_calls_return():
    machine = with_code("05 c40080 c9")  # dec b / call nz,8000 / ret
    machine.cpu.b = 4
    machine.debug.step()
    machine.debug.step_over()
    assert (machine.cpu.pc, machine.cpu.sp, machine.cpu.b) == (0x8004, 0xFF00, 0)


def test_step_over_skips_the_literals_after_rst_28():
    machine = interruptible("ef a1 a1 0f 02 38 00", 200)
    machine.debug.step_over()
    assert machine.cpu.pc == 0x8006


def test_step_over_a_call_from_128_basic_to_the_other_rom():
    machine = in_basic("zx128")
    machine.run(until="STMT-LOOP", frames=200)
    start = machine.cpu.pc
    for _ in range(2):  # RST $20, and then RST $28 with the address to call after it
        machine.debug.step_over()
    assert (machine.cpu.pc - start, machine.bus.bank_at(0).name) == (4, "rom0")


def test_step_over_a_replaced_routine():
    machine = nested()
    machine.routines.hook("outer", lambda call: call.replace(tstates=0))
    machine.debug.step_over()
    assert (machine.cpu.pc, machine.tstates) == (0x8003, 17)


@pytest.mark.parametrize("place", ["outer", "inner"])
def test_a_breakpoint_ends_a_step_over(place):
    machine = nested()
    with machine.debug.add_breakpoint(place):
        machine.debug.step_over()
    assert machine.stopped and machine.routines.describe(machine.cpu.pc) == place
    machine.run(frames=1)
    assert not machine.stopped


@pytest.mark.parametrize("steps", range(1, 4))
def test_step_out_is_not_fooled_by_pushes_or_by_later_calls(steps):
    machine = nested()
    machine.cpu.hl = machine.cpu.bc = 0x800B  # which looks like a return address
    for _ in range(steps):
        machine.debug.step()
    machine.debug.step_out()
    assert (machine.cpu.pc, machine.cpu.sp) == (0x8003, 0xFF00)


def test_step_out_of_a_routine_that_returns_past_its_data():
    machine = with_code(
        "cd0580 07 00  e1 7e 23 e9"
    )  # call / defb 7 / nop;  pop hl / ld a,(hl) / inc hl / jp (hl)
    machine.debug.step()
    machine.debug.step_out()
    assert machine.cpu.pc == 0x8004


@pytest.mark.parametrize("tstates_to_go", range(1, 130, 8))
def test_steps_pass_over_an_interrupt_wherever_it_falls(tstates_to_go):
    machine = interruptible(NESTED, tstates_to_go)
    interrupts, seen = machine.cpu.interrupts, []
    for step in ["step", "step", "step", "step_over", "step_out"]:
        getattr(machine.debug, step)()
        seen.append(machine.cpu.pc)
    assert seen == [0x8006, 0x8007, 0x8008, 0x800B, 0x8003]
    assert machine.cpu.interrupts == interrupts + 1


def test_a_step_goes_into_an_interrupt_if_asked_and_the_backtrace_shows_what_it_broke_into():
    machine = interruptible("00 00 00", 1)
    machine.debug.step(into_interrupts=True)
    machine.debug.step(into_interrupts=True)
    assert machine.cpu.pc == 0x38
    machine.run(until="KEY-SCAN", frames=1)
    names = [frame.name for frame in machine.debug.backtrace()]
    assert names[:4] == ["KEY-SCAN", "KEYBOARD+3", "KEY-INT+5", "0x8001"]


@pytest.mark.parametrize(("into_interrupts", "lands_at"), [(False, 0x8001), (True, 0x38)])
def test_a_step_waits_out_a_halt(into_interrupts, lands_at):
    machine = interruptible("76 00", 300)
    machine.debug.step(into_interrupts=into_interrupts)
    assert (machine.cpu.pc, machine.cpu.halted) == (lands_at, False)


def test_a_step_that_never_ends_is_an_error_or_can_be_run_a_frame_at_a_time():
    waiting = "cd0480 00  3a0090 b7 28fa c9"  # a routine that waits for (9000) to change
    with pytest.raises(zxplug.LimitReached, match="3 frames"):
        with_code(waiting).debug.step_over(frames=3)
    machine = with_code(waiting)
    step = machine.debug.begin_step("over")
    assert not step.run(1) and not step.run(1)
    machine.memory[0x9000] = 1
    assert step.run(1) and machine.cpu.pc == 0x8003


def test_the_backtrace_names_each_caller_and_leaves_out_pushed_data():
    machine = nested()
    machine.cpu.hl = machine.cpu.bc = machine.cpu.de = 0x8010  # which follows a CALL
    machine.run(until=0x8012, frames=1)
    frames = machine.debug.backtrace()
    assert [str(frame) for frame in frames] == ["8012  inner+1", "800B  outer+5", "8003  main+3"]
    assert [frame.sp for frame in frames] == [0xFEF6, 0xFEFA, 0xFF00]


def test_the_backtrace_in_the_rom():
    machine = in_basic()
    machine.run(until="PRINT-FP", frames=300)
    machine.run(until="PO-CHAR", frames=100)
    names = [frame.name for frame in machine.debug.backtrace()]
    assert names[0] == "PO-CHAR" and names[-1] == "MAIN-4"
    assert any(name.startswith("PRINT-3") for name in names)


def test_a_reloaded_plugins_breakpoints_are_replaced_unless_the_new_code_fails(tmp_path):
    def save(address, ending=""):
        attach = f"def zxplug_attach(machine): machine.debug.add_breakpoint({address}); {ending}"
        (tmp_path / "mine.py").write_text(
            f"import zxplug\nrequires = ('debug',)\n@zxplug.hookimpl\n{attach}\n"
        )

    save(0x8006)
    machine = with_code(NESTED, plugins=[tmp_path / "mine.py"])
    machine.debug.add_breakpoint(0x8004)
    save(0x8011)
    machine.reload()
    save(0x8003, "1 / 0")
    with pytest.raises((zxplug.Error, ZeroDivisionError)):
        machine.reload()
    stops = []
    for _ in range(3):
        machine.run(frames=1)
        stops.append(machine.cpu.pc)
    assert stops == [0x8011, 0x8011, 0x8004] and len(machine.debug.breakpoints) == 2
