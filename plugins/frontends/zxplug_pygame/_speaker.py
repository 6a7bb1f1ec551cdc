"""The host's sound card, with a volume control."""

from typing import Any

import numpy as np
import pygame
from numpy.typing import NDArray

from zxplug_playback import SoundQueue
from zxplug_pygame._quiet import quietly

CARD_BUFFER_SAMPLES = 512
_SIGNED_16_BITS = -16


def _gain_for(volume: int) -> float:
    return (volume / 100) ** 2  # nearer to loudness than a straight line


class Speaker:
    """Plays through the mixer's post-mix callback.

    pygame's AudioDevice would be the obvious way, but it cannot open the default device, and closing it
    deadlocks if its callback is waiting for the interpreter lock.
    """

    def __init__(self, volume: int) -> None:
        self.volume = volume  # per cent
        self._queue = SoundQueue()
        self._gain = _gain_for(volume)
        self._set_post_mix: Any = None

    def open(self) -> bool:
        """Start playing. False if there is no audio device."""
        try:
            from pygame._sdl2.mixer import set_post_mix  # type: ignore[import-not-found, unused-ignore]

            with quietly():
                pygame.mixer.init(SoundQueue.rate, _SIGNED_16_BITS, 1, CARD_BUFFER_SAMPLES, allowedchanges=0)
        except (pygame.error, ImportError, NotImplementedError):
            return False
        self._set_post_mix = set_post_mix
        set_post_mix(self._fill)
        return True

    def close(self) -> None:
        if self._set_post_mix is not None:
            pygame.mixer.quit()  # first: this waits for the callback without holding the interpreter lock
            self._set_post_mix(None)
            self._set_post_mix = None

    def play(self, samples: NDArray[np.int16]) -> float:
        """Queue a frame's sound; returns the seconds that were queued already."""
        gain = _gain_for(self.volume)
        envelope = gain if gain == self._gain else np.linspace(self._gain, gain, len(samples))
        self._gain = gain
        return self._queue.push((samples * envelope).astype(np.int16))

    def _fill(self, _mixer: object, buffer: Any) -> None:
        out = np.frombuffer(buffer, np.int16)
        out[:] = self._queue.pull(len(out))
