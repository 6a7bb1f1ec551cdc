"""From timestamped levels to samples. Compiled; knows no machine.

Every sound here is a level that changes in steps. Tracks note their steps in one shared list, and each
listener's resampler adds a band-limited step for each. All sums are exact, so the samples do not depend
on the order of the tracks or on how time is cut into pieces.
"""

from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from zxplug import Error
from zxplug_audio import _kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

_TAPS = _kernel.TAPS
_PHASE_BITS = _kernel.PHASE_BITS
_UNIT_BITS = _kernel.UNIT_BITS
_FULL_SCALE = 32767
_FRACTION_BITS = 36  # of a position in samples
_HIGH_PASS_RADIANS_PER_SECOND = 100  # 16 Hz: the capacitor that keeps a steady level from the speaker


class Steps:
    """Changes of level that the listeners have yet to hear, in any order."""

    def __init__(self) -> None:
        self.wanted = False
        self.count = 0
        self.times = array("q", [0])
        self.heights = array("q", [0])

    def add(self, tstates: int, height: int) -> None:
        if self.count == len(self.times):
            self.times = array("q", bytes(self.times) * 2)
            self.heights = array("q", bytes(self.heights) * 2)
        self.times[self.count] = tstates
        self.heights[self.count] = height
        self.count += 1

    def clear(self) -> None:
        self.count = 0

    def drop_before(self, tstates: int) -> None:
        kept = 0
        for index in range(self.count):
            if self.times[index] >= tstates:
                self.times[kept] = self.times[index]
                self.heights[kept] = self.heights[index]
                kept += 1
        self.count = kept


class Track:
    """One device's contribution to the mix: a level from -1.0 to 1.0 that holds until it is next set."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        self._level = 0

    @property
    def listening(self) -> bool:
        """Whether anyone hears this track. While nobody does, a device may skip its work."""
        return self._steps.wanted

    def set_level(self, tstates: int, level: float) -> None:
        """Move to `level` at `tstates`. Call in order of time; a time already heard counts as now."""
        if not -1.0 <= level <= 1.0:
            raise Error(f"a sound level must be from -1.0 to 1.0, not {level}")
        scaled = int(level * _FULL_SCALE)
        if scaled != self._level and self._steps.wanted:
            self._steps.add(tstates, scaled - self._level)
        self._level = scaled

    def set_levels(
        self, times: "Sequence[int] | NDArray[Any]", levels: "Sequence[float] | NDArray[Any]"
    ) -> None:
        """`set_level` for each pair from two sequences or arrays, at compiled speed."""
        import numpy as np

        if len(times) != len(levels):
            raise Error(f"{len(times)} times were given for {len(levels)} sound levels")
        self._set_each(
            np.ascontiguousarray(times, np.longlong).data, np.ascontiguousarray(levels, float).data
        )

    def _set_each(self, times: Any, levels: Any) -> None:
        for index in range(len(times)):
            self.set_level(times[index], levels[index])


class Resampler:
    """Turns steps into one listener's 16-bit samples, half a kernel (0.4 ms) late."""

    def __init__(self, clock_hz: int, rate: float) -> None:
        self._clock_hz = clock_hz
        self._kernel = _kernel.step_kernel()
        # Differences between the samples still to come. Doubles hold these integers exactly, and are faster.
        self._slopes = array("d", [0]) * _TAPS
        self._fraction = 0  # how far the present is past the last sample given out
        self._level = 0
        self.set_rate(rate)

    def set_rate(self, rate: float) -> None:
        # Rounded up, so that a whole second never comes out a sample short.
        self._samples_per_tstate = int(rate * 2.0**_FRACTION_BITS / self._clock_hz) + 1
        self._leak = round(_HIGH_PASS_RADIANS_PER_SECOND * 2.0**_UNIT_BITS / rate)

    def render(self, steps: Steps, start: int, end: int) -> bytes:
        """The samples, in native byte order, for the T-states from `start` to `end`: at most a second."""
        position = self._fraction + (end - start) * self._samples_per_tstate
        count = position >> _FRACTION_BITS
        if len(self._slopes) < count + _TAPS:
            self._slopes = array("d", bytes(self._slopes)) + array("d", [0]) * count
        self._add_steps(steps, start, end)
        self._fraction = position - (count << _FRACTION_BITS)
        return self._take(count)

    def _add_steps(self, steps: Steps, start: int, end: int) -> None:
        slopes, kernel = self._slopes, self._kernel  # as locals, they stay in the processor's registers
        for index in range(steps.count):
            if steps.times[index] >= end:
                continue
            delay = max(steps.times[index], start) - start
            position = (self._fraction + delay * self._samples_per_tstate) >> (_FRACTION_BITS - _PHASE_BITS)
            first = position >> _PHASE_BITS
            row = (position - (first << _PHASE_BITS)) * _TAPS
            height = steps.heights[index]
            for tap in range(32):  # _TAPS; given a literal, the C compiler uses vector instructions
                slopes[first + tap] += height * kernel[row + tap]

    def _take(self, count: int) -> bytes:
        samples = array("h", [0]) * count
        level = self._level
        for index in range(count):
            slope = int(self._slopes[index])
            level += slope
            self._slopes[index] = 0
            sample = level >> _UNIT_BITS
            samples[index] = max(-_FULL_SCALE, min(_FULL_SCALE, sample))
            level -= sample * self._leak
        self._level = level
        for index in range(_TAPS):  # the tails of the last steps move to the front
            tail = self._slopes[count + index]
            self._slopes[count + index] = 0
            self._slopes[index] = tail
        return bytes(samples)
