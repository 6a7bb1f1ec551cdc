"""Samples on their way from the machine's thread to the sound card's."""

import threading

import numpy as np
from numpy.typing import NDArray

from zxplug_playback._pacing import QUEUE_TARGET_SECONDS, SAMPLE_RATE

_LEAD_SAMPLES = round(QUEUE_TARGET_SECONDS * SAMPLE_RATE)
_MOST_SAMPLES = round(0.066 * SAMPLE_RATE)  # with the card's own buffer, under 80 ms


class SoundQueue:
    """Mono 16-bit sound. It slides to and from silence at every start and stop, as a step would click."""

    rate = SAMPLE_RATE

    def __init__(self) -> None:
        self.underruns = 0  # times that the sound ran out; a pause is one
        self._lock = threading.Lock()
        self._samples: NDArray[np.int16] = np.zeros(0, np.int16)
        self._playing = False
        self._last_played = 0

    def push(self, samples: NDArray[np.int16]) -> float:
        """Add a frame's sound. Returns the seconds that were still queued: 0 if it had run out."""
        with self._lock:
            queued = len(self._samples)
            if not self._playing and len(samples):
                self._samples = _slide(0, int(samples[0]), _LEAD_SAMPLES)
                self._playing = True
            self._samples = np.concatenate((self._samples, samples))[-_MOST_SAMPLES:]
        return queued / SAMPLE_RATE

    def pull(self, count: int) -> NDArray[np.int16]:
        """Take exactly `count` samples for the sound card. Any thread may call it."""
        with self._lock:
            samples, self._samples = self._samples[:count], self._samples[count:]
            if len(samples) < count:
                self.underruns += self._playing
                self._playing = False
                level = int(samples[-1]) if len(samples) else self._last_played
                samples = np.concatenate((samples, _slide(level, 0, count - len(samples))))
            self._last_played = int(samples[-1])
        return samples


def _slide(start: int, end: int, count: int) -> NDArray[np.int16]:
    return np.linspace(start, end, count + 1)[1:].astype(np.int16)
