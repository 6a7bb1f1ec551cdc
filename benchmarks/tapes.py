"""What tapes cost, in processor time and memory. Exits with status 1 if a target is missed.

The race with SkoolKit's tap2sna.py needs the games that docs/look-up/accuracy.md names, under ZXPLUG_CORPUS.
"""

import os
import random
import resource
import struct
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from pathlib import Path

import zxplug
from zxplug_tape import encode_tap, encode_tzx, file_blocks

LEAST_GAIN = 4  # of instant loading over real edges
MOST_TIME_GROWTH, MOST_MEMORY_GROWTH = 15, 1.5
MOST_TRIAL_COST = 1.25
GAMES = ("xevious.tzx", "720degrees.tzx")  # custom loaders that tap2sna.py can load too
TAP2SNA = "import sys, skoolkit.tap2sna; skoolkit.tap2sna.main(sys.argv[1:])"


def standard_game(parts: int = 1) -> list[bytes]:
    """A loader, and `parts` times a screen and 40K of code."""
    line = b'\xfd\xb0"24499":' + b'\xef""\xaf:' * 2 * parts + b"\xe2\r"  # CLEAR, LOAD ""CODE..., STOP
    program = b"\0\1" + struct.pack("<H", len(line)) + line
    noise = random.Random(0).randbytes
    part = [*file_blocks(3, "screen", noise(6912), 16384), *file_blocks(3, "code", noise(41000), 24500)]
    return [*file_blocks(0, "game", program, 1, len(program)), *part * parts]


def load(file: zxplug.MediaFile, **settings: bool) -> float:
    """Seconds from `load` on a machine just switched on, through its boot, to the end of loading."""
    machine = zxplug.Machine.from_config("zx48", settings={f"tape.{k}": v for k, v in settings.items()})
    start = time.process_time()
    machine.load(file)
    machine.run(until=lambda: not machine.loading)
    seconds = time.process_time() - start
    assert machine.tape.block >= len(machine.tape.blocks) - 1, "the tape did not load"
    return seconds


def peak_bytes(repeats: int) -> int:
    """Memory taken in playing a file of fixed size, whose blocks are in a loop."""
    signature, blocks = encode_tzx([]), encode_tzx(standard_game()[2:])
    data = signature + struct.pack("<BH", 0x24, repeats) + blocks[len(signature) :] + b"\x25"
    machine = zxplug.Machine.from_config("zx48")
    tracemalloc.start()
    machine.tape.insert(zxplug.MediaFile("loop.tzx", data))
    machine.keyboard.queue('LOAD "absent"\n')
    machine.run(until=lambda: machine.tape.progress == 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def process_seconds(folder: str, *arguments: object) -> float:
    # Both programs keep their bytecode, as they would once installed.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *map(str, arguments)], env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def race(game: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        zxplug_run = ("-m", "zxplug", "run", game, "--headless", "--frames", 1, "--save", f"{folder}/a.z80")
        tap2sna = ("-c", TAP2SNA, game, f"{folder}/b.z80")
        rounds = [(process_seconds(folder, *zxplug_run), process_seconds(folder, *tap2sna)) for _ in range(8)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    print(f"{game.name}, whole process: {ours:.2f} s, tap2sna.py {theirs:.2f} s, ratio {ours / theirs:.2f}")
    return ours <= theirs


def trial_cost() -> bool:
    """Starting an ordinary tape, with and without the trial that chooses its machine."""
    with tempfile.TemporaryDirectory() as folder:
        (game := Path(folder, "game.tap")).write_bytes(encode_tap(standard_game()))
        run = ("-m", "zxplug", "run", game, "--headless", "--frames", 1)
        rounds = [
            (process_seconds(folder, *run), process_seconds(folder, *run, "--machine", "zx48"))
            for _ in range(8)
        ]
    tried, named = map(min, zip(*rounds, strict=True))
    print(f"starting a 48K tape: {tried:.2f} s, and {named:.2f} s with no trial, ratio {tried / named:.2f}")
    return tried <= named * MOST_TRIAL_COST


def main() -> int:
    usual, long = (zxplug.MediaFile("game.tap", encode_tap(standard_game(parts))) for parts in (1, 10))
    met, seconds = [], {}
    for fast in True, False:
        short_time, long_time = (min(load(file, fast=fast) for _ in range(2)) for file in (usual, long))
        growth = long_time / short_time
        way = "instant" if fast else "real edges"
        print(f"{way}: {short_time:.3f} s; ten times the tape, {growth:.1f} times")
        met.append(growth < MOST_TIME_GROWTH)
        seconds[fast] = short_time
    gain = seconds[False] / seconds[True]
    print(f"instant loading is {gain:.1f} times as fast as real edges (at least {LEAST_GAIN})")
    met.append(gain >= LEAST_GAIN)

    peak_bytes(1)  # imports and caches
    few, many = peak_bytes(2), peak_bytes(20)
    print(f"memory: {few >> 10} KB; with ten times the pulses, {many >> 10} KB")
    met.append(many < few * MOST_MEMORY_GROWTH)

    machine = zxplug.Machine.from_config("zx48", settings={"tape.fast": False})
    costs = []
    for _ in range(2):
        machine.run(frames=2000)
        times = timeit.repeat(
            lambda: machine.restore(machine.snapshot()), timer=time.process_time, number=500
        )
        costs.append(min(times) * 2000)
        machine.load(usual)
    print(f"snapshot and restore: {costs[0]:.0f} microseconds with no tape, {costs[1]:.0f} in mid-load")

    met.append(trial_cost())
    corpus = os.environ.get("ZXPLUG_CORPUS")
    for name in GAMES:
        if game := next(Path(corpus).rglob(name), None) if corpus else None:
            met.append(race(game))
        else:
            print(f"{name} is not under ZXPLUG_CORPUS")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
