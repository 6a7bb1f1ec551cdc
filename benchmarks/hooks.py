"""What hooks cost, in processor time: those never reached, and one that watches, replaces or verifies.

With --baseline, the same hooks are timed in turn under another Python, which has another zxplug installed.
Exits with status 1 if a target is missed.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import workloads

import zxplug
from zxplug_routines import Call, Routines

START, ROUTINE = 0x8000, 0x8006
LOOP = bytes.fromhex("F3 CD0680 18FB C9")  # DI; again: CALL routine; JR again; routine: RET
LOOP_TSTATES = 17 + 10 + 12
UNREACHED = range(0x8100, 0x8100 + 1000)
CALLS = 500_000
MOST_SLOWDOWN, MOST_AGAINST_BASELINE, MOST_FRAMES_A_CHECK = 0.02, 1.05, 0.5


def nothing(call: Call) -> None:
    pass


def await_return(call: Call) -> None:
    call.on_return(nothing)


def replace(call: Call) -> None:
    call.replace()


# Each with its number of calls and its options. A baseline need not be able to verify.
UNVERIFIED = {
    "an empty hook": (nothing, CALLS // 10, {}),
    "a replacement": (replace, CALLS // 10, {}),
    "a hook with an empty return hook": (await_return, CALLS // 100, {}),
}
HOOKS = UNVERIFIED | {"a verified replacement": (replace, CALLS // 500, {"verify": True})}
WORKLOAD_FRAMES = 200


def looping() -> zxplug.Machine:
    machine = zxplug.Machine.from_config("zx48")
    machine.memory[START:] = LOOP
    machine.cpu.pc = START
    return machine


def seconds(
    machine: zxplug.Machine, calls: int, addresses: range, handler: Callable[[Call], None], **options: bool
) -> float:
    handles = [machine.device(Routines).hook(address, handler, **options) for address in addresses]
    started = time.process_time()
    machine.run(tstates=calls * LOOP_TSTATES)
    taken = time.process_time() - started
    for handle in handles:
        handle.remove()
    return taken


def microseconds(machine: zxplug.Machine, name: str) -> float:
    """For one turn of the loop with that hook."""
    handler, calls, options = HOOKS[name]
    return 1e6 * seconds(machine, calls, range(ROUTINE, ROUTINE + 1), handler, **options) / calls


def slowdown(machine: zxplug.Machine) -> float:
    before, hooked, after = (seconds(machine, CALLS, at, nothing) for at in (range(0), UNREACHED, range(0)))
    return 2 * hooked / (before + after) - 1


def measure(repeats: int) -> tuple[list[float], ...]:
    """For each round: the slowdown from unreached hooks, and then the microseconds of each of `HOOKS`."""
    machine = looping()
    slowdowns = [slowdown(machine) for _ in range(repeats)]
    return slowdowns, *([microseconds(machine, name) for _ in range(repeats)] for name in HOOKS)


def frames_a_check(repeats: int) -> dict[str, list[float]]:
    """A verified call's cost in frames of the first workload, with and without a recording playing."""
    live, played, workload = looping(), looping(), zxplug.Machine.from_config("zx48")
    with tempfile.TemporaryDirectory() as folder:
        name, snapshot, _ = workloads.snapshots(Path(folder))[0]
        workload.load(snapshot)
        with played.rzx.record(Path(folder, "loop.rzx")):
            played.run(frames=repeats + 1)
        played.load(Path(folder, "loop.rzx"))
    machines = {f"a verified call, in frames of {name}": live, "the same while a recording plays": played}
    ratios: dict[str, list[float]] = {title: [] for title in machines}
    for _ in range(repeats):
        started = time.process_time()
        workload.run(frames=WORKLOAD_FRAMES)
        frame = 1e6 * (time.process_time() - started) / WORKLOAD_FRAMES
        for title, machine in machines.items():
            ratios[title].append(microseconds(machine, "a verified replacement") / frame)
    return ratios


def against(python: str, machine: zxplug.Machine, repeats: int) -> dict[str, list[float]]:
    ratios: dict[str, list[float]] = {name: [] for name in UNVERIFIED}
    command = [python, __file__, "--serve"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        for name in [*UNVERIFIED] * repeats:
            print(name, file=other.stdin, flush=True)
            theirs = float(other.stdout.readline())
            ratios[name].append(microseconds(machine, name) / theirs)
    return ratios


def summary(values: list[float], form: str) -> str:
    low, middle, high = statistics.quantiles(values, n=4)
    return f"{middle:{form}} (quartiles {low:{form}} to {high:{form}})"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=31, help="the median of this many rounds counts")
    parser.add_argument("--baseline", metavar="PYTHON", help="compare with the zxplug that this Python has")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    machine, repeats = looping(), max(options.repeats, 2)
    if options.serve:
        for name in sys.stdin:
            print(microseconds(machine, name.strip()), flush=True)
        return 0

    slowdowns, *rounds = measure(repeats)
    met = statistics.median(slowdowns) < MOST_SLOWDOWN
    print("| measure | result | target |\n| --- | --- | --- |")
    print(f"| 1,000 hooks never reached | {summary(slowdowns, '+.1%')} | under {MOST_SLOWDOWN:.0%} |")
    for name, costs in zip(HOOKS, rounds, strict=True):
        print(f"| {name}, microseconds | {summary(costs, '.2f')} | |")
    for name, ratios in frames_a_check(repeats).items():
        met = met and statistics.median(ratios) <= MOST_FRAMES_A_CHECK
        print(f"| {name} | {summary(ratios, '.2f')} | at most {MOST_FRAMES_A_CHECK} |")
    for name, ratios in against(options.baseline, machine, repeats).items() if options.baseline else ():
        met = met and statistics.median(ratios) < MOST_AGAINST_BASELINE
        print(f"| {name}, against the baseline | {summary(ratios, '.2f')} | under {MOST_AGAINST_BASELINE} |")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
