"""How much faster BASIC programs run with basic_accel than on SkoolKit's contended C simulator, in one run.

Exits with status 1 if a speed-up is below its target, or if the two screens differ.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import peers
from workloads import MAIN_4, SHARED

import zxplug

PROGRAMS = Path(__file__).resolve().parent / "programs"
SHARED_NAMES = ("savage", "curves", "mandel", "sieve", "sort", "words")
MEAN_TARGET = 150  # for the geometric mean of the shared programs
SLOWEST_TARGET = 80  # for every program
NATIVE_RUNS = 15  # for each run of SkoolKit, since they are so short


def started(name: str, program: Path, plugins: list[str]) -> zxplug.Machine:
    machine = zxplug.Machine.from_config(name, plugins=plugins)
    machine.load(program)
    machine.run(until="LINE-NEW", frames=100)  # past the editor, and RUN's clearing of the screen
    return machine


def native_seconds(machine: zxplug.Machine, runs: int) -> float:
    """The best time to the end of the program, where the machine is left."""
    start, times = machine.snapshot(), []
    for _ in range(runs):
        machine.restore(start)
        times.append(peers.timed(lambda: machine.run(until="MAIN-4", frames=50_000)))
    return min(times)


def measure(program: Path, options: argparse.Namespace) -> tuple[float, float, float, bool]:
    """Seconds on SkoolKit, natively in 48 BASIC and in 128 BASIC, and whether the screens are the same."""
    plugins = ["basic_accel", *options.plugin]
    with tempfile.TemporaryDirectory() as folder:
        snapshot = Path(folder, "start.z80")
        started("zx48", program, []).save(snapshot)
        seconds, (_, ram) = min(peers.skoolkit(snapshot, MAIN_4, None) for _ in range(options.repeats))
    zx48, zx128 = started("zx48", program, plugins), started("zx128", program, plugins)
    times = [native_seconds(machine, NATIVE_RUNS * options.repeats) for machine in (zx48, zx128)]
    return seconds, *times, ram.startswith(zx48.memory[peers.SCREEN])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", type=Path, help="listings to time in place of the usual ones")
    parser.add_argument("--plugin", action="append", default=[], help="add a plugin, and hold no target")
    parser.add_argument("--repeats", type=int, default=2, help="the fastest of this many runs counts")
    options = parser.parse_args()
    shared = [SHARED / f"{name}.bas" for name in SHARED_NAMES] if SHARED.is_dir() else []
    if not shared:
        print(f"only this project's programs: {SHARED} is absent", file=sys.stderr)

    print("| program | ms, SkoolKit | ms, native | speed-up | speed-up, 128 BASIC |")
    print("| --- | --- | --- | --- | --- |")
    failures, speed_ups = [], {}
    for program in options.programs or [*shared, *sorted(PROGRAMS.glob("*.bas"))]:
        rom, zx48, zx128, same = measure(program, options)
        speed_ups[program] = rom / zx48
        times = f"{1000 * rom:.0f} | {1000 * zx48:.2f}"
        print(f"| {program.stem} | {times} | {rom / zx48:.0f}x | {rom / zx128:.0f}x |")
        if not same:
            failures.append(f"{program.stem}: the screens differ")
        if rom / zx48 < SLOWEST_TARGET:
            failures.append(f"{program.stem}: below the target of {SLOWEST_TARGET}x")
    if shared and not options.programs:
        mean = statistics.geometric_mean(speed_ups[program] for program in shared)
        print(f"\ngeometric mean of the shared programs: {mean:.0f}x")
        if mean < MEAN_TARGET:
            failures.append(f"the mean is below its target of {MEAN_TARGET}x")
    if failures and not options.plugin:
        print(*failures, sep="\n", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
