"""Steps a second of the Gymnasium environment, against ALE's Breakout: `python benchmarks/agents.py`.

Both take one frame a step and give RGB observations. It needs `pip install ale-py`.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import gymnasium
from workloads import snapshots

STEPS = 2000
TURNS = 5


def steps_per_second(env):
    env.reset(seed=0)
    actions = [env.action_space.sample() for _ in range(STEPS)]
    start = time.process_time()
    for action in actions:
        if env.step(action)[2]:
            env.reset()
    return STEPS / (time.process_time() - start)


def main():
    with TemporaryDirectory() as folder:
        name, path, _ = snapshots(Path(folder))[0]
        ours = gymnasium.make(
            "zxplug_gym:Spectrum-v0",
            file=path,
            actions=[[], ["O"], ["P"], ["P", "SPACE"]],
            score=lambda machine: machine.memory[0x8000],
            frameskip=1,
        )
    theirs = gymnasium.make("ale_py:ALE/Breakout-v5", frameskip=1)
    turns = [(steps_per_second(ours), steps_per_second(theirs)) for _ in range(TURNS)]
    best_ours, best_theirs = map(max, zip(*turns, strict=True))
    print(f"{name}: {best_ours:,.0f} steps a second; Breakout: {best_theirs:,.0f}")
    print(f"ratio {best_ours / best_theirs:.2f}; the target is 1")
    return best_ours < best_theirs


if __name__ == "__main__":
    sys.exit(main())
