"""What the debugger's history costs: keeping a minute of it, and a step back, against a plain run."""

import contextlib
import statistics
import tempfile
import time
from pathlib import Path

from peers import loaded
from workloads import snapshots

MINUTE = 3000  # frames
ROUNDS = 5
STEPS = 100


def seconds_for_a_minute(path, keep_history, frames_a_call):
    machine = loaded(path)
    with machine.debug.history() if keep_history else contextlib.nullcontext():
        start = time.process_time()
        for _ in range(MINUTE // frames_a_call):
            machine.run(frames=frames_a_call)
        return time.process_time() - start


def seconds_for_steps_back(path, stopped):
    """Each is the first after a run. One that is `stopped`, as by a breakpoint, ends anywhere."""
    machine, taken = loaded(path), []
    stop = machine.scheduler.timer("stop", machine.stop)
    with machine.debug.history():
        machine.run(frames=MINUTE // 10)
        for _ in range(STEPS):
            length = machine.frame_tstates * 7 + len(taken) * 2797
            if stopped:
                stop.start(machine.tstates + length)
            machine.run(tstates=2 * length if stopped else length)
            start = time.process_time()
            machine.debug.step_back()
            taken.append(time.process_time() - start)
            stop.cancel()
    return taken


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, path, _ in snapshots(Path(folder)):
            best = {}
            for _ in range(ROUNDS):
                for case in [(False, MINUTE), (True, MINUTE), (False, 1), (True, 1)]:
                    best[case] = min(best.get(case, 1e9), seconds_for_a_minute(path, *case))
            frame = best[False, MINUTE] / MINUTE
            whole, by_frames = (best[True, call] / best[False, call] for call in (MINUTE, 1))
            print(f"{name}: a minute takes {whole:.2f} times as long; {by_frames:.2f} in calls of one frame")
            for stopped, ending in (False, "that reaches its limit"), (True, "that is stopped"):
                rounds = [seconds_for_steps_back(path, stopped) for _ in range(ROUNDS)]
                first, *steps = [min(same_step) / frame for same_step in zip(*rounds, strict=True)]
                costs = f"{statistics.median(steps):.1f} frames, and at worst {max(steps):.1f}"
                print(f"  a step back after a run {ending} costs {costs}; a machine's first, {first:.1f}")


if __name__ == "__main__":
    main()
