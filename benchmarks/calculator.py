"""How much faster the BASIC workloads run with fp_accel than without, on the same machine in one run.

Exits with status 1 if a speed-up is below its target, or if the two screens differ.
"""

import argparse
import sys
import time
from pathlib import Path

import zxplug

WORKLOADS = Path(__file__).resolve().parents[2] / "shared" / "workloads"
MAIN_4 = 0x1303  # where the ROM reports that a program has ended
SCREEN = slice(0x4000, 0x5B00)
TARGETS = {"savage": (10, 4), "curves": (5, 2.5), "mandel": (1.4, 1.1), "sieve": (1.2, 1)}  # emulated, host


def run(snapshot: Path, plugins: list[str]) -> tuple[int, float, bytes]:
    """T-states, processor seconds, and the screen at the end."""
    machine = zxplug.Machine.from_config("zx48", plugins=plugins)
    machine.load(snapshot)
    tstates, seconds = machine.tstates, time.process_time()
    machine.run(until=MAIN_4, frames=20_000)
    return machine.tstates - tstates, time.process_time() - seconds, machine.memory[SCREEN]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--workloads", type=Path, default=WORKLOADS, help="the folder of savage.z80 and so on"
    )
    parser.add_argument("--repeats", type=int, default=7, help="the fastest of this many runs counts")
    options = parser.parse_args()
    if not options.workloads.is_dir():
        print(f"skipped: {options.workloads} is absent", file=sys.stderr)
        return 0

    print("| workload | T-states, ROM | T-states, native | speed-up | ms, ROM | ms, native | speed-up |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    failures = []
    for name, (emulated_target, host_target) in TARGETS.items():
        snapshot = options.workloads / f"{name}.z80"
        runs = [(run(snapshot, []), run(snapshot, ["fp_accel"])) for _ in range(options.repeats)]
        rom_tstates, rom_seconds, rom_screen = min(rom for rom, _ in runs)
        tstates, seconds, screen = min(native for _, native in runs)
        emulated, host = rom_tstates / tstates, rom_seconds / seconds
        print(
            f"| {name} | {rom_tstates:,} | {tstates:,} | {emulated:.2f}x "
            f"| {1000 * rom_seconds:.0f} | {1000 * seconds:.0f} | {host:.2f}x |"
        )
        if screen != rom_screen:
            failures.append(f"{name}: the screens differ")
        if emulated < emulated_target or host < host_target:
            failures.append(f"{name}: below its targets of {emulated_target}x and {host_target}x")
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
