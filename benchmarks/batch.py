"""`zxplug batch` on a folder of small tapes, and on one ten times as large, against a plain loop.

    python benchmarks/batch.py [TAPES]      the smaller size; by default 1000

Both name the machine, so neither tries each tape to choose one.
It is timed by the clock, so it wants two quiet cores. Exits with status 1 if a target is missed.
"""

import json
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from zxplug_tape import encode_tap, file_blocks

FRAMES = 25
ROUNDS = 5  # of the smaller size, in turn with the loop
LEAST_SPEED_UP, MOST_TIME_GROWTH, MOST_MEMORY_GROWTH = 1.6, 11, 1.2

BATCH = """
import resource, sys
from zxplug_batch import run_batch

summary = run_batch(sys.argv[1], sys.argv[2], frames={frames}, jobs=2, machine="zx48")
assert summary.ran and not summary.failed, summary
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""

# What a user would write to get the same rows and pictures.
LOOP = """
import json, pathlib, sys
import zxplug

out = pathlib.Path(sys.argv[2])
out.mkdir()
with open(out / "results.jsonl", "w") as rows:
    for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
        with zxplug.Machine.from_config("zx48") as machine:
            machine.load(path)
            machine.run(until=lambda: not machine.loading)
            machine.run(frames={frames})
            machine.screen.image().save(out / (path.stem + ".png"))
            row = dict(file=str(path), tstates=machine.tstates, text=machine.screen.text())
            print(json.dumps(row), file=rows)
"""


def make_tapes(folder: Path, count: int) -> Path:
    folder.mkdir()
    for number in range(count):
        line = b'\xf5"Tape %d"\r' % number  # PRINT
        program = b"\0\1" + struct.pack("<H", len(line)) + line
        tape = encode_tap(file_blocks(0, "tape", program, 1, len(program)))
        (folder / f"{number:06}.tap").write_bytes(tape)
    return folder


def timed(source: str, tapes: Path, out: Path) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", source.format(frames=FRAMES), tapes, out], text=True
    )
    return time.perf_counter() - start, output


def endings(out: Path) -> list[tuple[str, int, str]]:
    rows = map(json.loads, (out / "results.jsonl").read_text().splitlines())
    return sorted((row["file"], row["tstates"], row["text"]) for row in rows)


def main(count: int) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        few, many = make_tapes(folder / "few", count), make_tapes(folder / "many", 10 * count)
        rounds = []
        for number in range(ROUNDS):
            by_loop, by_batch = folder / f"loop{number}", folder / f"batch{number}"
            loop, _ = timed(LOOP, few, by_loop)
            small, small_memory = timed(BATCH, few, by_batch)
            assert endings(by_loop) == endings(by_batch), "the two did different work"
            rounds.append((loop, small, loop / small))
        large, large_memory = timed(BATCH, many, folder / "large")
    loop, small, speed_up = map(statistics.median, zip(*rounds, strict=True))
    ratios = sorted(ratio for _, _, ratio in rounds)
    time_growth, memory_growth = large / small, int(large_memory) / int(small_memory)
    print(f"{count:,} tapes: {loop:.1f} s in a plain loop, {small:.1f} s in a batch on two cores")
    print(
        f"  {speed_up:.2f} times as fast, from {ratios[0]:.2f} to {ratios[-1]:.2f} (target: {LEAST_SPEED_UP})"
    )
    print(f"{10 * count:,} tapes: {large:.1f} s in a batch")
    print(f"  {time_growth:.1f} times the time (limit: {MOST_TIME_GROWTH})")
    print(f"  {memory_growth:.2f} times the driver's peak memory (limit: {MOST_MEMORY_GROWTH})")
    return (
        speed_up >= LEAST_SPEED_UP and time_growth <= MOST_TIME_GROWTH and memory_growth <= MOST_MEMORY_GROWTH
    )


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 1000))
