"""One listener's samples."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import zxplug
from zxplug_audio._synthesis import Resampler, Steps

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

LOWEST_RATE = 4_000
HIGHEST_RATE = 400_000
_PATIENCE_SECONDS = 1  # to wait for the machine's lock; a thread that runs single frames frees it sooner


class Stream:
    """The machine's sound from now on, as mono 16-bit samples. Made by `machine.audio.stream()`.

    Samples wait here until they are read. Reset, restore and load leave no gap in them. Another thread may
    read while the machine runs, and gets the samples up to the last frame end.
    """

    def __init__(
        self, machine: zxplug.Machine, rate: float, mix: Callable[[], None], leave: Callable[["Stream"], None]
    ) -> None:
        self._rate = _require_rate(rate)
        self._resampler = Resampler(machine.clock_hz, rate)
        self._machine = machine
        self._mix = mix
        self._leave = leave
        self._unread: deque[bytes] = deque()

    @property
    def rate(self) -> float:
        """Samples in an emulated second. Set it at any time, to any fraction, to follow a sound card."""
        return self._rate

    @rate.setter
    def rate(self, rate: float) -> None:
        with machine_at_rest(self._machine):
            self._mix()
            self._rate = _require_rate(rate)
            self._resampler.set_rate(rate)

    def read(self) -> "NDArray[np.int16]":
        """The samples from the last read up to the machine's present, or up to `close`."""
        import numpy as np

        from zxplug_audio._samples import Samples

        self._catch_up()
        data = bytearray()
        with contextlib.suppress(IndexError):
            while True:
                data += self._unread.popleft()
        samples = np.frombuffer(data, np.int16).view(Samples)
        samples.rate = self._rate
        return samples

    def _catch_up(self) -> None:
        if self._machine.lock.acquire(blocking=False):
            try:
                self._mix()
            finally:
                self._machine.lock.release()

    def __repr__(self) -> str:
        self._catch_up()
        seconds = sum(map(len, list(self._unread))) / 2 / self._rate
        return f"<Stream of {self._rate:,.0f} samples a second, with {seconds:.2f} seconds unread>"

    def _repr_html_(self) -> str:
        """A notebook's player for the samples not yet read. It does not use them up."""
        from zxplug_display import html_audio

        self._catch_up()
        return html_audio(b"".join(list(self._unread)), self._rate)

    def close(self) -> None:
        """Stop listening. Samples that are waiting can still be read."""
        with machine_at_rest(self._machine):
            self._leave(self)

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _hear(self, steps: Steps, start: int, end: int) -> None:
        self._unread.append(bytes(self._resampler.render(steps, start, end)))


@contextlib.contextmanager
def machine_at_rest(machine: zxplug.Machine) -> Iterator[None]:
    if not machine.lock.acquire(timeout=_PATIENCE_SECONDS):
        raise zxplug.Error("another thread is running the machine; meanwhile a stream can only be read")
    try:
        yield
    finally:
        machine.lock.release()


def _require_rate(rate: float) -> float:
    if not isinstance(rate, int | float) or not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise zxplug.Error(f"the sample rate must be from {LOWEST_RATE} to {HIGHEST_RATE}, not {rate!r}")
    return rate
