"""What zxplug itself costs: waiting, snapshots, start-up, memory, no compiler, and two processes."""

import os
import resource
import subprocess
import sys
import time
import timeit
from pathlib import Path

from peers import FRAME, HZ, loaded, timed

import zxplug


def waiting_machine():
    machine = zxplug.Machine.from_config("zx48")
    machine.run(frames=100)
    machine.memory[0x8000:] = bytes.fromhex("FB 76 18 FD")  # EI; again: HALT; JR again
    machine.cpu.pc = 0x8000
    return machine


def halt_gain(path):
    waiting, busy = waiting_machine(), loaded(path)
    return 20 * timed(lambda: busy.run(frames=1000)) / timed(lambda: waiting.run(frames=20_000))


def snapshot_frames(path):
    """The frames that could be run in the time of a snapshot and a restore."""
    machine = loaded(path)
    running = timed(lambda: machine.run(frames=2000))
    return (
        timeit.timeit(lambda: machine.restore(machine.snapshot()), timer=time.process_time, number=2000)
        / running
    )


def start_up_seconds():
    """For a run of one frame, and for an interpreter that only imports the libraries that it needs."""

    def seconds(*arguments):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True)
        return time.perf_counter() - start

    libraries = "import attrs, click, importlib.metadata, platformdirs, pluggy, tomllib"
    return seconds("-m", "zxplug", "run", "--headless", "--frames", "1"), seconds("-c", libraries)


def in_new_process(call, **environment):
    """Start `call`, an expression in this module, in a fresh interpreter; `result` waits for its value."""
    command = [sys.executable, "-c", f"from costs import *; print(repr({call}))"]
    return subprocess.Popen(
        command, cwd=Path(__file__).parent, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def result(process):
    printed, _ = process.communicate()
    if process.returncode:
        raise SystemExit("a measurement failed")
    return eval(printed)


def peak_megabytes():
    if sys.platform == "linux":  # there, ru_maxrss starts from the parent's size
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def memory(path):
    """Megabytes: the process with one machine that draws, each further one, and a million frames' growth."""

    def used_machine():
        machine = loaded(path)
        machine.run(frames=200)
        return machine, machine.screen.pixels

    machines = [used_machine()]
    first = peak_megabytes()
    machines += [used_machine() for _ in range(20)]
    further = (peak_megabytes() - first) / 20
    machine = waiting_machine()
    machine.run(frames=10_000)
    settled = peak_megabytes()
    machine.run(frames=1_000_000)
    return first, further, peak_megabytes() - settled


def speed(path, frames, clock):
    """In multiples of real time."""
    machine = loaded(path)
    start = clock()
    machine.run(frames=frames)
    return frames * FRAME / HZ / (clock() - start)


def uncompiled_speed(path):
    return result(in_new_process(f"speed({str(path)!r}, 100, time.process_time)", ZXPLUG_UNCOMPILED="1"))


def two_process_gain(path):
    call = f"speed({str(path)!r}, 20_000, time.perf_counter)"
    alone = result(in_new_process(call))
    return sum(map(result, [in_new_process(call), in_new_process(call)])) / alone
