import contextlib
import gc
import signal
import subprocess
import sys
import weakref

import pytest

import zxplug
from support import FRAME, with_code

LOOP = "04 18 FD"  # INC B, JR back: 16 T-states


def test_frames_end_on_frame_boundaries():
    machine = with_code("76", "zx48")
    machine.run(tstates=100)
    machine.run(frames=2)
    assert (machine.tstates, machine.frames) == (2 * FRAME, 2)


def test_until_an_address_means_its_next_arrival():
    machine = with_code(LOOP)
    machine.run(until=0x8000, frames=1)
    machine.run(until=0x8000, frames=1)
    assert machine.tstates == 32


def test_an_arrival_on_the_limit_is_reported_by_the_next_run():
    machine = with_code(LOOP)
    with pytest.raises(zxplug.LimitReached, match="0x8000 was not reached in 16 T-states"):
        machine.run(until=0x8000, tstates=16)
    machine.run(until=0x8000, tstates=16)
    assert machine.tstates == 16


def test_until_a_callable_is_checked_once_a_frame():
    machine = with_code(LOOP)
    machine.run(until=lambda: machine.tstates > 80_000, frames=5)
    assert machine.frames == 2
    with pytest.raises(zxplug.LimitReached):
        machine.run(until=lambda: False, frames=1)


def test_a_stop_is_not_lost_when_the_condition_comes_true_with_it():
    machine = with_code(LOOP)
    machine.bus.on_execute(0x8001, machine.stop)
    machine.run(until=lambda: machine.tstates > 0, frames=1)
    assert (machine.tstates, machine.stopped) == (4, True)


def test_a_timer_started_during_a_run_cuts_it_short():
    machine = with_code("D3 00" + "00" * 20)
    fired = []
    timer = machine.scheduler.timer("probe", lambda: fired.append(machine.tstates))
    machine.bus.on_out(0, 0, lambda port, value: timer.start(machine.tstates + 10, period=20))
    machine.run(tstates=60)
    assert fired == [19, 39, 59]


@pytest.mark.parametrize("ending", ["stop", "raise", "until"])
def test_a_trap_fires_once_though_the_run_ends_there(ending):
    machine = with_code(LOOP)
    seen = []

    def handler():
        seen.append(machine.tstates)
        if ending == "raise" and len(seen) == 1:
            raise KeyError
        if ending == "stop" and len(seen) == 1:
            machine.stop()

    machine.bus.on_execute(0x8001, handler)
    try:
        machine.run(until=0x8001 if ending == "until" else None, frames=1)
    except KeyError:
        assert ending == "raise"
    assert (machine.tstates, machine.stopped) == (4, ending != "until")
    machine.restore(machine.snapshot())
    machine.run(tstates=20)
    assert seen == [4, 20]


def test_a_trap_fires_once_though_an_interrupt_falls_there():
    machine = with_code("FB 00 00 76")
    machine.memory[0x38] = 0xC9
    seen = []
    machine.bus.on_execute(0x8002, lambda: seen.append(machine.tstates))
    machine.bus.interrupt(12)
    machine.run(tstates=100)
    assert seen == [8 + 13 + 10]


def test_handlers_that_pass_pc_round_cannot_hang_a_run():
    machine = with_code("")
    machine.bus.on_execute(0x8000, lambda: setattr(machine.cpu, "pc", 0x9000))
    machine.bus.on_execute(0x9000, lambda: setattr(machine.cpu, "pc", 0x8000))
    machine.run(tstates=1000)
    assert machine.tstates == 1000


def test_a_handler_may_run_the_machine():
    machine = with_code("00 00 76")
    machine.memory[0x9000] = 0x04

    def detour():
        machine.cpu.pc = 0x9000
        machine.run(until=0x9001, tstates=100)
        machine.cpu.pc = 0x8001

    machine.bus.on_execute(0x8001, detour)
    machine.run(tstates=100)
    assert (machine.cpu.b, machine.cpu.halted, machine.tstates, machine.stopped) == (1, True, 100, False)


def test_until_ignores_where_a_handlers_own_run_goes():
    machine = with_code("00 C3 00 90")
    machine.memory[0x9000:] = bytes.fromhex("04 0C 76")

    def detour():
        machine.cpu.pc = 0x9000
        machine.run(tstates=8)
        machine.cpu.pc = 0x8001

    machine.bus.on_execute(0x8001, detour)
    machine.run(until=0x9001, tstates=100)
    assert (machine.cpu.pc, machine.cpu.bc, machine.tstates) == (0x9001, 0x0201, 4 + 8 + 10 + 4)


@pytest.mark.parametrize("until", [None, 0x9999, lambda: False])
@pytest.mark.parametrize("start", [0, 10**6])
def test_a_run_keeps_its_length_when_a_handler_moves_the_clock(start, until):
    machine = with_code("00" * 10, tstates=start)
    beginning = machine.snapshot()
    machine.reset(500_000)
    machine.cpu.pc = 0x800A
    laps = []

    def again():
        laps.append(machine.tstates)
        assert len(laps) < 10
        machine.restore(beginning)

    machine.bus.on_execute(0x800A, again)
    with contextlib.suppress(zxplug.LimitReached):
        machine.run(tstates=100, until=until)
    assert (laps, machine.tstates) == ([500_000, start + 40, start + 40], start + 20)


def test_a_trap_may_look_ahead_and_leave_no_trace():
    plain, machine = with_code(LOOP), with_code(LOOP)
    seen = []

    def look_ahead():
        here = machine.snapshot()
        machine.step()
        seen.append(machine.cpu.b)
        machine.restore(here)

    machine.bus.on_execute(0x8000, look_ahead)
    for each in (plain, machine):
        each.run(tstates=48)
    assert (seen, machine.snapshot()) == ([1, 2, 3], plain.snapshot())


def test_a_handler_that_runs_into_itself_is_an_error():
    machine = with_code(LOOP)
    machine.bus.on_execute(0x8001, lambda: machine.run(frames=1))
    with pytest.raises(zxplug.Error, match="nested 64 deep at 0x8001"):
        machine.run(frames=1)


class Faulty:
    def __init__(self, wire):
        self.wire = wire

    def fail(self, *arguments):
        raise ZeroDivisionError("oops")

    @zxplug.hookimpl
    def zxplug_attach(self, machine):
        self.wire(machine, self.fail)


@pytest.mark.parametrize(
    "wire",
    [
        lambda machine, fail: fail(),
        lambda machine, fail: machine.bus.on_in(0, 0, fail),
        lambda machine, fail: machine.bus.on_out(0, 0, fail),
        lambda machine, fail: machine.bus.on_execute(0x8002, fail),
        lambda machine, fail: machine.bus.watch("fetch", fail),
        lambda machine, fail: machine.on_frame_end(fail),
    ],
)
def test_a_plugins_exception_reaches_the_caller_with_its_name(wire):
    with pytest.raises(ZeroDivisionError, match="oops\nraised in plugin 'Faulty'"):
        with_code("DB 00 D3 00", plugins=[Faulty(wire)]).run(frames=2)


def test_a_handler_that_cannot_even_be_called_is_blamed_on_the_plugin_that_wired_it():
    plugin = Faulty(lambda machine, fail: machine.bus.on_in(0, 0, lambda: 0))
    with pytest.raises(TypeError, match="raised in plugin 'Faulty'"):
        with_code("DB 00", plugins=[plugin]).step()


def test_a_failed_load_leaves_the_machine_as_it_was(tmp_path):
    def load(machine, file):
        machine.reset()
        raise zxplug.Error("cut short \x1b[2J")

    class Format:
        @zxplug.hookimpl
        def zxplug_formats(self):
            return [zxplug.FileFormat(name="odd", extensions=(".odd",), load=load)]

    machine = with_code(LOOP, plugins=[Format])
    machine.run(tstates=100)
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match=r"^x\.ODD: cut short \\x1b\[2J"):
        machine.load(zxplug.MediaFile("x.ODD", b"?"))
    assert machine.snapshot() == before


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "old").write_text("whole")
    with pytest.raises(KeyError), zxplug.writing(tmp_path / "old") as file:
        file.write(b"half")
        raise KeyError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]


def test_a_dropped_machine_is_freed():
    machine = zxplug.Machine.from_config()
    machine.run(frames=1)
    reference = weakref.ref(machine)
    del machine
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("name", ["bare", "zx48"])
def test_ctrl_c_ends_an_endless_run(name, tmp_path):
    announce = "import zxplug\n@zxplug.hookimpl\ndef zxplug_reset(machine):\n"
    announce += "    machine.scheduler.timer('t', lambda: print(flush=True)).start(1)"
    (tmp_path / "announce.py").write_text(announce)
    command = [
        sys.executable,
        "-m",
        "zxplug",
        "run",
        "--headless",
        "--machine",
        name,
        "--plugin",
        "announce.py",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
            assert b"Traceback" not in process.stderr.read()
        finally:
            process.kill()


def test_a_timer_knows_the_plugin_that_made_it():
    class Bell:
        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            machine.scheduler.timer("ring", lambda: None)

    machine = zxplug.Machine.from_config("zx48", [Bell])
    timers = machine.scheduler.timers
    assert (timers["ring"].owner, timers["ring"].period) == ("Bell", 0)
    assert (timers["ula.interrupt"].owner, timers["ula.interrupt"].period) == ("ula", 69_888)
    assert (machine.plugins.built_in("ula"), machine.plugins.built_in("Bell")) == (True, False)
