"""The window's pacing and sound queue, run against a simulated sound card and a late, jittery host."""

import random

import attrs
import numpy as np

from zxplug_playback import SoundQueue
from zxplug_playback._pacing import SAMPLE_RATE, Pacer
from zxplug_pygame._speaker import CARD_BUFFER_SAMPLES

FRAME_SECONDS = 69888 / 3_500_000


@attrs.frozen
class Outcome:
    underruns: int
    dropped_samples: int
    worst_latency_seconds: float
    frames_per_second: float


def simulate(seconds, card_error, pacer_class=Pacer):
    """Each frame wakes up to 4 ms late, and one in a hundred 15 ms late."""
    chance = random.Random(1)
    queue, pacer = SoundQueue(), pacer_class(FRAME_SECONDS, 0.0)
    pull_seconds = CARD_BUFFER_SAMPLES / (SAMPLE_RATE * (1 + card_error))
    now = next_pull = worst = 0.0
    frames = dropped = 0
    expected = None
    while now < seconds:
        now += 0.015 if chance.random() < 0.01 else chance.uniform(0.0005, 0.004)
        while next_pull <= now:
            queue.pull(CARD_BUFFER_SAMPLES)
            next_pull += pull_seconds
            if expected is not None:
                expected -= CARD_BUFFER_SAMPLES
        frames += 1
        count = int(frames * FRAME_SECONDS * SAMPLE_RATE) - int((frames - 1) * FRAME_SECONDS * SAMPLE_RATE)
        queued = queue.push(np.ones(count, np.int16))
        if queued:
            if expected is not None:
                dropped += expected - round(queued * SAMPLE_RATE)
            expected = round(queued * SAMPLE_RATE) + count
            # The frame's last sample waits for the card's next request, then for all that is ahead of it.
            worst = max(worst, next_pull - now + expected / SAMPLE_RATE + pull_seconds)
        else:
            expected = None
        pacer.follow(queued, now)
        now += pacer.wait_seconds(now)
    return Outcome(queue.underruns, dropped, worst, frames / now)
