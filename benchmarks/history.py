"""What the debugger's history costs: keeping a minute of it, and a step back, against a plain run."""

import contextlib
import statistics
import tempfile
import time
from pathlib import Path

from workloads import snapshots

import zxplug

MINUTE = 3000  # frames
ROUNDS = 5
STEPS = 100


def loaded(path):
    machine = zxplug.Machine.from_config("zx48")
    machine.load(path)
    return machine


def seconds_for_a_minute(path, keep_history, frames_a_call):
    machine = loaded(path)
    with machine.debug.history() if keep_history else contextlib.nullcontext():
        start = time.process_time()
        for _ in range(MINUTE // frames_a_call):
            machine.run(frames=frames_a_call)
        return time.process_time() - start


def seconds_for_steps_back(path):
    """Each is from another distance past a checkpoint, and the first after a run, which costs the most."""
    machine, taken = loaded(path), []
    with machine.debug.history():
        machine.run(frames=MINUTE // 10)
        for _ in range(STEPS):
            machine.run(tstates=machine.frame_tstates * 7 + len(taken) * 1237)
            start = time.process_time()
            machine.debug.step_back()
            taken.append(time.process_time() - start)
    return taken


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, path, _ in snapshots(Path(folder)):
            best = {}
            for _ in range(ROUNDS):
                for case in [(False, MINUTE), (True, MINUTE), (False, 1), (True, 1)]:
                    best[case] = min(best.get(case, 1e9), seconds_for_a_minute(path, *case))
            frame = best[False, MINUTE] / MINUTE
            rounds = [seconds_for_steps_back(path) for _ in range(ROUNDS)]
            steps = [min(same_step) / frame for same_step in zip(*rounds, strict=True)]
            print(
                f"{name}: a minute of history takes {best[True, MINUTE] / best[False, MINUTE]:.2f} times as"
                f" long, or {best[True, 1] / best[False, 1]:.2f} with a call for each frame; a step back"
                f" costs {statistics.median(steps):.1f} frames, and at worst {max(steps):.1f}"
            )


if __name__ == "__main__":
    main()
