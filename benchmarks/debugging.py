"""What the analyser, profiler, trace and watchpoints cost. Exits with status 1 if a target is missed."""

import contextlib
import statistics
import sys
import tempfile
from pathlib import Path

import workloads
from peers import loaded, timed

from zxplug_analyser import Analyser
from zxplug_profiler import Profiler
from zxplug_trace import Trace

MOST_WITH_ANALYSER = 1.6
MOST_SWITCHED_OFF = 1.05
ROUNDS = 21


def slowdown(path, tool, frames=100, rounds=ROUNDS):
    """The median of short stretches, which the two machines run in turn."""
    plain, watched = loaded(path), loaded(path)

    def stretch(machine):
        return timed(lambda: machine.run(frames=frames))

    with tool(watched):
        return statistics.median(stretch(watched) / stretch(plain) for _ in range(rounds))


def switched_off_again(machine):
    with Analyser(machine), Trace(machine), machine.debug.watch_memory(range(0x10000)):
        return contextlib.nullcontext()


def watchpoint(machine):
    return machine.debug.watch_memory("FRAMES")


def main():
    missed = []

    def report(what, ratio, most=None):
        print(f"{what}: {ratio:.2f} times as long" + (f" (at most {most})" if most else ""), flush=True)
        if most and ratio > most:
            missed.append(f"missed: {what}")

    with tempfile.TemporaryDirectory() as folder:
        programs = [(name, path) for name, path, _ in workloads.snapshots(Path(folder))]
        for name, path in programs:
            report(f"the whole analyser, on {name}", slowdown(path, Analyser), MOST_WITH_ANALYSER)
        if games := [slowdown(path, Analyser, 50) for _, path in workloads.games(Path(folder))]:
            what = f"the whole analyser, on {len(games)} games ({min(games):.2f} to {max(games):.2f})"
            report(what, statistics.geometric_mean(games), MOST_WITH_ANALYSER)
        name, path = programs[1]
        report(f"the profiler, on {name}", slowdown(path, Profiler))
        report("all switched off again", slowdown(path, switched_off_again), MOST_SWITCHED_OFF)
        report("a watchpoint on FRAMES", slowdown(path, watchpoint))
        report("a trace of everything", slowdown(path, Trace, frames=5, rounds=3))
    sys.exit("\n".join(missed) or 0)


if __name__ == "__main__":
    main()
