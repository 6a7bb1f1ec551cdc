"""Ctrl-C and its kin leave no trace in the machine, and lose no output."""

import contextlib
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import wave

import numpy as np
import pytest
from PIL import Image

import zxplug
from support import FRAME, booted, needs_compiled, with_code
from zxplug_tape import encode_tap, encode_tzx, file_blocks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX signals")


@pytest.fixture(autouse=True)
def ctrl_c_is_not_ignored():
    """As it is in a background job."""
    outer = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, outer) is signal.default_int_handler


def ctrl_c(*ignored):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    "wire",
    [
        lambda machine, handler: machine.bus.on_out(0, 0, handler),
        lambda machine, handler: machine.bus.on_write(0x9000, handler),
        lambda machine, handler: machine.bus.on_execute(0x8002, handler),
        lambda machine, handler: machine.on_frame_end(handler),
        lambda machine, handler: machine.scheduler.timer("mine", handler).start(5),
    ],
)
@pytest.mark.parametrize("until", [None, 0x7000, lambda: False])
def test_a_handler_is_finished_before_the_interrupt_is_raised(wire, until):
    machine, finished = with_code("D3 00 32 00 90 18 F9"), []
    wire(machine, lambda *arguments: (ctrl_c(), finished.append(machine.tstates)))
    with pytest.raises(KeyboardInterrupt):
        machine.run(until=until)
    assert len(finished) == 1 and machine.tstates - finished[0] <= 13


def test_a_routine_that_a_handler_calls_is_finished_too():
    machine, results = with_code("00 18 FE"), []
    machine.memory[0x9000:] = bytes.fromhex("D3 00 3E 07 C9")
    machine.bus.on_out(0, 0, ctrl_c)
    machine.bus.on_execute(0x8000, lambda: results.append((machine.routines.call(0x9000), machine.cpu.a)))
    with pytest.raises(KeyboardInterrupt):
        machine.run()
    assert results == [(28, 7)]


@pytest.mark.parametrize("action", ["reset", "restore"])
def test_a_reset_or_restore_is_not_left_half_done(action):
    machine = booted()
    state = zxplug.Machine.from_config().snapshot()
    with machine.on_jump(ctrl_c, lambda: None), pytest.raises(KeyboardInterrupt):
        machine.reset() if action == "reset" else machine.restore(state)
    assert machine.snapshot() == state


def test_a_second_ctrl_c_breaks_out_of_a_handler():
    machine, passed = with_code("D3 00"), []
    machine.bus.on_out(0, 0, lambda *write: [(ctrl_c(), passed.append(n)) for n in range(9)])
    with pytest.raises(KeyboardInterrupt):
        machine.run()
    assert passed == [0]


@pytest.mark.parametrize("early", [False, True])
def test_a_wait_gives_way_to_the_first(early):
    machine, passed = with_code("00"), []

    def wait():
        early and ctrl_c()
        with machine.interruptible():
            early or ctrl_c()
            passed.append(True)

    machine.bus.on_execute(0x8000, wait)
    with pytest.raises(KeyboardInterrupt):
        machine.run()
    assert passed == []


def test_a_programs_own_signal_handler_still_works():
    machine = with_code("D3 00 18 FE")
    machine.bus.on_out(0, 0, ctrl_c)
    outer = signal.signal(signal.SIGINT, lambda *arguments: machine.stop())
    machine.run()
    signal.signal(signal.SIGINT, outer)
    assert (machine.stopped, machine.tstates) == (True, 11)


def test_a_machine_runs_in_another_thread():
    machine = with_code("18 FE")
    (thread := threading.Thread(target=machine.run, args=(2,))).start()
    thread.join()
    assert machine.frames == 2


PROGRAM = '10 BEEP .02,9: PRINT SIN 1;: LOAD ""CODE: {}: PRINT PEEK 40000*EXP 1: BEEP .01,LN 9: GO TO 10\n'


def busy_machine(name, seed):
    """Calculating, beeping, and loading from a tape, at once or edge by edge."""
    machine = zxplug.Machine.from_config(name, ["fp_accel"], {"tape.fast": seed % 2 == 0})
    machine.basic.load(PROGRAM.format('PLAY "T240N1cg"' if name == "zx128" else "BORDER 2"))
    blocks = [block for n in range(4) for block in file_blocks(3, "c", bytes([n + 1]) * 20, 40000)]
    machine.tape.insert(
        zxplug.MediaFile("t.tzx", encode_tzx(blocks))
        if seed % 3
        else zxplug.MediaFile("t.tap", encode_tap(blocks))
    )
    return machine


@needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
@pytest.mark.parametrize("seed", range(4))
def test_a_run_ends_the_same_however_it_is_interrupted_split_and_restored(name, seed):
    rng = random.Random(seed)
    whole, machine, spare = (busy_machine(name, seed) for _ in range(3))
    end = whole.tstates + 700 * FRAME
    with whole.audio.stream() as heard:
        whole.run(tstates=end - whole.tstates)
    assert whole.memory[40000] and whole.fp_accel.steps and heard.read().any()
    countdown, interrupts = 0, 0

    def interrupt_sometimes(*cycle):
        nonlocal countdown
        if (countdown := countdown - 1) == 0:
            ctrl_c()

    for each in (machine, spare):
        each.audio.stream()
        each.bus.on_out(0, 0, interrupt_sometimes)
        each.bus.on_execute(0x0038, interrupt_sometimes)
        each.on_frame_end(interrupt_sometimes)
    while machine.tstates < end:
        countdown = rng.randrange(1, 60)
        before = machine.snapshot()
        try:
            machine.run(
                tstates=min(rng.randrange(rng.choice([50, FRAME, 30 * FRAME])), end - machine.tstates)
            )
        except KeyboardInterrupt:
            interrupts += 1
        if (choice := rng.random()) < 0.2:
            machine.restore(before)
        elif choice < 0.4:
            spare.restore(pickle.loads(pickle.dumps(machine.snapshot())))
            machine, spare = spare, machine
    assert interrupts > 10
    assert machine.snapshot() == whole.snapshot()
    assert np.array_equal(machine.screen.pixels, whole.screen.pixels)


# It waits for its input to end, so that every signal finds it running, however late that is sent.
ANNOUNCE = """
import sys, zxplug
@zxplug.hookimpl
def zxplug_frame_end(machine):
    if machine.frames == 200:
        print(flush=True)
        sys.stdin.read()
"""


@pytest.mark.parametrize(
    "names", [["SIGINT"], ["SIGTERM", "SIGTERM"], ["SIGHUP"]], ids=lambda names: names[0]
)
def test_a_signal_ends_the_command_with_every_output_whole(names, tmp_path):
    (tmp_path / "announce.py").write_text(ANNOUNCE)
    outputs = "--wav s.wav --screenshot s.png --save s.szx --set gif.file=s.gif --plugin announce.py"
    command = [sys.executable, "-m", "zxplug", "run", "--headless", "--frames", str(10**9), *outputs.split()]
    with contextlib.ExitStack() as cleanup:
        process = cleanup.enter_context(
            subprocess.Popen(command, cwd=tmp_path, stdin=-1, stdout=-1, stderr=-1)
        )
        cleanup.callback(process.kill)
        process.stdout.readline()
        for name in names:
            process.send_signal(getattr(signal, name))
        process.stdin.close()
        assert (process.wait(60), process.stderr.read().strip()) == (128 + getattr(signal, name), b"")
    assert sorted(os.listdir(tmp_path)) == ["announce.py", "s.gif", "s.png", "s.szx", "s.wav"]
    with wave.open(str(tmp_path / "s.wav")) as sound, Image.open(tmp_path / "s.gif") as film:
        assert 199 * 880 < sound.getnframes() == ((tmp_path / "s.wav").stat().st_size - 44) / 2
        assert film.n_frames > 1
