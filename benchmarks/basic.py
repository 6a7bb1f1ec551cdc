"""How much faster BASIC programs run with basic_accel than with neither accelerator, in one run.

Exits with status 1 if a speed-up is below its target, or if the two screens differ.
"""

import argparse
import sys
import time
from pathlib import Path

import zxplug

WORKLOADS = Path(__file__).resolve().parents[2] / "shared" / "workloads"
PROGRAMS = Path(__file__).resolve().parent / "programs"
SCREEN = slice(0x4000, 0x5B00)
TARGETS = {"savage": 25, "curves": 20, "mandel": 15, "sieve": 15, "sort": 10, "words": 10}
EVERYDAY_TARGET = 10


def run(name: str, program: Path, plugins: list[str]) -> tuple[float, int, bytes]:
    """Processor seconds, T-states, and the screen at the end."""
    machine = zxplug.Machine.from_config(name, plugins=plugins)
    machine.load(program)
    machine.run(until="LINE-NEW", frames=100)  # past the editor, and RUN's clearing of the screen
    tstates, seconds = machine.tstates, time.process_time()
    machine.run(until="MAIN-4", frames=50_000)
    return time.process_time() - seconds, machine.tstates - tstates, machine.memory[SCREEN]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--workloads", type=Path, default=WORKLOADS, help="the folder of savage.bas and so on"
    )
    parser.add_argument("--machine", default="zx48", help="zx128 runs them in 128 BASIC")
    parser.add_argument("--repeats", type=int, default=5, help="the fastest of this many runs counts")
    options = parser.parse_args()
    programs = sorted(PROGRAMS.glob("*.bas"))
    if options.workloads.is_dir():
        programs[:0] = [options.workloads / f"{name}.bas" for name in TARGETS]
    else:
        print(f"only this project's programs: {options.workloads} is absent", file=sys.stderr)

    print("| program | ms, ROM | ms, native | speed-up | speed-up in T-states |")
    print("| --- | --- | --- | --- | --- |")
    failures = []
    for program in programs:
        runs = [
            (run(options.machine, program, []), run(options.machine, program, ["basic_accel"]))
            for _ in range(options.repeats)
        ]
        rom_seconds, rom_tstates, rom_screen = min(rom for rom, _ in runs)
        seconds, tstates, screen = min(native for _, native in runs)
        name, target = program.stem, TARGETS.get(program.stem, EVERYDAY_TARGET)
        print(
            f"| {name} | {1000 * rom_seconds:.0f} | {1000 * seconds:.1f} | {rom_seconds / seconds:.0f}x "
            f"| {rom_tstates / tstates:.0f}x |"
        )
        if screen != rom_screen:
            failures.append(f"{name}: the screens differ")
        if rom_seconds / seconds < target:
            failures.append(f"{name}: below its target of {target}x")
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
