"""When to run each frame: by the host's clock, trimmed to follow the sound card's.

Two crystals never agree, so a machine paced by the host's clock alone would in time starve or flood the
card. The length of the queue of unplayed sound measures the disagreement, and stretches the frame period
by a fraction of a per cent to cancel it. The sound itself is never resampled.
"""

from collections import deque

SAMPLE_RATE = 48_000
QUEUE_TARGET_SECONDS = 0.034  # unplayed sound as a frame is added: how late a frame may be with no gap

_SMOOTHING = 0.05  # the card takes sound in lumps, so one reading of the queue says little
_TRIM_PER_SECOND_QUEUED = 1.0  # a card 0.1% off settles 1 ms from the target
_LARGEST_TRIM = 0.01  # a card that is further out than this is broken, and must not set the speed
_LONGEST_CATCH_UP_SECONDS = 0.1

_SPEED_WINDOW_SECONDS = 1.0
_FULL_SPEED_TOLERANCE = 0.05


class Pacer:
    """Deadlines for frames. Each follows from the last, so errors in sleeping do not add up."""

    def __init__(self, frame_seconds: float, now: float) -> None:
        self._frame_seconds = frame_seconds
        self._deadline = now
        self._surplus_seconds = 0.0

    def follow(self, queued_seconds: float, now: float) -> None:
        """Adjust the pace, given how much sound was still unplayed when this frame's sound was added."""
        if queued_seconds == 0:
            self._deadline = now  # the queue starts afresh, so catching up would overfill it
            return
        lateness = max(0.0, now - self._deadline)  # sound that drained because we were late is not drift
        surplus = queued_seconds + lateness - QUEUE_TARGET_SECONDS
        self._surplus_seconds += _SMOOTHING * (surplus - self._surplus_seconds)

    def forget_card(self) -> None:
        """Go by the host's clock alone, since no sound is playing."""
        self._surplus_seconds = 0.0

    def wait_seconds(self, now: float) -> float:
        """How long to sleep before the next frame; call it once a frame."""
        trim = max(-_LARGEST_TRIM, min(_LARGEST_TRIM, self._surplus_seconds * _TRIM_PER_SECOND_QUEUED))
        self._deadline += self._frame_seconds * (1 + trim)
        if now - self._deadline > _LONGEST_CATCH_UP_SECONDS:
            self._deadline = now
        return max(0.0, self._deadline - now)


class Speedometer:
    """Emulated time over real time, across the last second."""

    def __init__(self) -> None:
        self._readings: deque[tuple[float, float]] = deque()

    def record(self, now: float, emulated_seconds: float) -> None:
        total = self._readings[-1][1] if self._readings else 0.0
        self._readings.append((now, total + emulated_seconds))
        while len(self._readings) > 2 and now - self._readings[1][0] >= _SPEED_WINDOW_SECONDS:
            self._readings.popleft()

    def clear(self) -> None:
        self._readings.clear()

    @property
    def percent(self) -> int:
        """Exactly 100 when the difference is only jitter, or when it is too soon to tell."""
        if not self._readings:
            return 100
        (start, before), (end, after) = self._readings[0], self._readings[-1]
        if end - start < _SPEED_WINDOW_SECONDS / 2:
            return 100
        speed = (after - before) / (end - start)
        if abs(speed - 1) < _FULL_SPEED_TOLERANCE:
            return 100
        return round(100 * float(f"{speed:.2g}"))  # a third digit would only flicker
