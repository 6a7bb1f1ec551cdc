"""Teach an agent to play Catch by Q-learning, with NumPy alone: `python examples/train_agent.py`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

GAME = Path(__file__).with_name("catch") / "catch.z80"
SCORE, LIVES, BASKET, APPLE = 0x8200, 0x8201, 0x8202, 0x8203  # from catch.sym
RAM_START = 0x4000
ACTIONS = [[], ["O"], ["P"]]
FARTHEST = 4  # the agent is told how far the apple is from the basket, up to this many columns
TRAINING_STEPS = 20_000
LEARNING_RATE, DISCOUNT, EXPLORATION = 0.02, 0.9, 0.3

Environment = gymnasium.Env[Any, Any]


def situation(ram: Any) -> int:
    distance = int(ram[APPLE - RAM_START]) - int(ram[BASKET - RAM_START]) - 1
    return max(-FARTHEST, min(FARTHEST, distance)) + FARTHEST


def train(env: Environment, steps: int, chance: np.random.Generator) -> Any:
    """Learn the worth of each action in each situation."""
    worth = np.zeros((2 * FARTHEST + 1, len(ACTIONS)))
    now = situation(env.reset(seed=0)[0])
    for _ in range(steps):
        action = chance.integers(len(ACTIONS)) if chance.random() < EXPLORATION else worth[now].argmax()
        ram, reward, over, out_of_time, _ = env.step(action)
        hoped = float(reward) + (0 if over else DISCOUNT * worth[situation(ram)].max())
        worth[now, action] += LEARNING_RATE * (hoped - worth[now, action])
        now = situation(env.reset()[0] if over or out_of_time else ram)
    return worth


def mean_score(env: Environment, choose: Callable[[int], Any], episodes: int = 10) -> float:
    scores = []
    for seed in range(episodes):
        ram, info = env.reset(seed=seed)
        over = out_of_time = False
        while not (over or out_of_time):
            ram, _, over, out_of_time, info = env.step(choose(situation(ram)))
        scores.append(info["score"])
    return float(np.mean(scores))


def main(steps: int = TRAINING_STEPS) -> None:
    env = gymnasium.make(
        "zxplug_gym:Spectrum-v0",
        file=GAME,
        actions=ACTIONS,
        score=lambda machine: machine.memory[SCORE],
        over=lambda machine: machine.memory[LIVES] == 0,
        frameskip=2,
        obs_type="ram",
        random_start=30,
        max_episode_steps=1000,
    )
    chance = np.random.default_rng(0)
    print("random play scores", mean_score(env, lambda now: chance.integers(len(ACTIONS))))
    worth = train(env, steps, chance)
    print("the agent scores", mean_score(env, lambda now: worth[now].argmax()))
    env.close()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
