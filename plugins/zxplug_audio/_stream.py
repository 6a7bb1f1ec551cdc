"""One listener's samples."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import zxplug
from zxplug_audio._synthesis import Resampler, Steps

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

LOWEST_RATE = 4_000
HIGHEST_RATE = 400_000


class Stream:
    """The machine's sound from now on, as mono 16-bit samples. Made by `machine.audio.stream()`.

    Samples wait here until they are read. Reset, restore and load leave no gap in them.
    """

    def __init__(
        self, clock_hz: int, rate: float, mix: Callable[[], None], leave: Callable[["Stream"], None]
    ) -> None:
        self._rate = _require_rate(rate)
        self._resampler = Resampler(clock_hz, rate)
        self._mix = mix
        self._leave = leave
        self._unread = bytearray()

    @property
    def rate(self) -> float:
        """Samples in an emulated second. Set it at any time, to any fraction, to follow a sound card."""
        return self._rate

    @rate.setter
    def rate(self, rate: float) -> None:
        self._mix()
        self._rate = _require_rate(rate)
        self._resampler.set_rate(rate)

    def read(self) -> "NDArray[np.int16]":
        """The samples from the last read up to the machine's present, or up to `close`."""
        import numpy as np

        self._mix()
        samples, self._unread = self._unread, bytearray()
        return np.frombuffer(samples, np.int16)

    def close(self) -> None:
        """Stop listening. What is unread can still be read."""
        self._leave(self)

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _hear(self, steps: Steps, start: int, end: int) -> None:
        self._unread += self._resampler.render(steps, start, end)


def _require_rate(rate: float) -> float:
    if not isinstance(rate, int | float) or not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise zxplug.Error(f"the sample rate must be from {LOWEST_RATE} to {HIGHEST_RATE}, not {rate!r}")
    return rate
