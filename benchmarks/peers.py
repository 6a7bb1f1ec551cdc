"""Running one snapshot on zxplug and on each peer. A runner returns processor seconds and what it reached.

SkoolKit must reach the same T-state with the same RAM, and Fuse, run with no sound, the same T-state in the
frame.
"""

import importlib.util
import os
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import zxplug
from zxplug_memory import rom_image

FRAME = 69_888
HZ = 3_500_000
SCREEN = slice(0x4000, 0x5B00)


def timed(action):
    start = time.process_time()
    action()
    return time.process_time() - start


def loaded(path):
    machine = zxplug.Machine.from_config("zx48")
    machine.load(path)
    return machine


def ours(path, end, tstates):
    """To the address `end`, or else until the clock reads `tstates`."""
    machine = loaded(path)
    seconds = timed(lambda: machine.run(until=end, tstates=None if end else tstates - machine.tstates))
    return seconds, (machine.tstates, machine.memory[0x4000:])


def skoolkit(path, end, tstates):
    """SkoolKit's contended C simulator, with no Python port handlers."""
    from skoolkit import CCMIOSimulator
    from skoolkit.simutils import PC, T, from_snapshot
    from skoolkit.snapshot import Snapshot

    simulator = from_snapshot(CCMIOSimulator, Snapshot.get(str(path)))
    start = simulator.registers[PC]
    if end:
        seconds = timed(lambda: simulator.run(start, end, True))
    else:
        simulator.set_tracer(SimpleNamespace(border=0))  # with no port methods, it never calls Python
        seconds = timed(lambda: simulator.trace(start, None, 0, tstates, True, None, None, None, None, None))
    return seconds, (simulator.registers[T], bytes(simulator.memory)[0x4000:])


def has_fuse():
    return shutil.which("fuse-sdl") is not None


def fuse(path, end, tstates):
    """Fuse, drawing one frame in 50, less its start-up time. It reaches a T-state in a frame."""
    frames, position = divmod(tstates, FRAME)
    goal = f"break {end}" if end else f"break time {position} if spectrum:frames == {frames}"
    idle, _ = _fuse_to(path, "break time 100")
    seconds, reached = _fuse_to(path, goal)
    return seconds - idle, reached


def _fuse_to(path, breakpoint):
    options = "--machine 48 --rom-48 48.rom --no-sound --speed 1000000 --rate 50 --no-autosave-settings"
    script = f"{breakpoint}\ncommands 1\nprint ula:tstates\nexit 0\nend"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "48.rom").write_bytes(rom_image("zx48"))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        printed = subprocess.check_output(
            ["fuse-sdl", *options.split(), "--debugger-command", script, path],
            cwd=folder,
            env=os.environ | {"SDL_VIDEODRIVER": "dummy"},
            text=True,
            timeout=300,
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, int(printed.split()[-1], 16)


def ours_drawing(path, frames):
    machine = loaded(path)
    machine.screen.image()  # the first picture imports NumPy, which is no part of drawing
    pictures = (machine.run(frames=1) or machine.screen.pixels for _ in range(frames))
    return timed(lambda: sum(picture.size for picture in pictures)), machine.memory[SCREEN]


def has_zx():
    return importlib.util.find_spec("zx") is not None


def zx_drawing(path, frames):
    """`zx` always draws, so it is compared with `ours_drawing`. Both must end with the same screen."""
    import zx

    machine = zx.Spectrum(headless=True)
    machine._load_file(str(path))
    machine.ticks_since_int = loaded(path).tstates
    seconds = timed(lambda: machine.run(duration=(frames - 0.5) / 50))
    return seconds, machine.read(SCREEN.start, SCREEN.stop - SCREEN.start)
