"""The recent past, for rewinding."""

import math
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

State = TypeVar("State")

FRAMES_PER_STATE = 6
_FRAMES_SHOWN_PER_STATE = 2  # so time runs backwards at three times its speed


class History(Generic[State]):
    """Keeps a state from every few frames, and drops the oldest."""

    def __init__(self, seconds: float, frame_seconds: float, capture: Callable[[], State]) -> None:
        self._capture = capture
        self._state_seconds = frame_seconds * FRAMES_PER_STATE
        length = math.ceil(seconds / self._state_seconds) + 1 if seconds else 0
        self._states: deque[State] = deque(maxlen=length)
        self._frames_to_capture = 0
        self._frames_to_step = 0

    @property
    def seconds(self) -> float:
        """How far back it reaches."""
        return max(0, len(self._states) - 1) * self._state_seconds

    def clear(self) -> None:
        self._states.clear()

    def record(self) -> None:
        """Call once for each frame shown going forwards."""
        self._frames_to_step = 0
        if self._frames_to_capture == 0 and self._states.maxlen:
            self._states.append(self._capture())
        self._frames_to_capture = (self._frames_to_capture - 1) % FRAMES_PER_STATE

    def step_back(self) -> State | None:
        """Call once for each frame shown going backwards: the state to restore, or None to stay."""
        due = self._frames_to_step == 0
        self._frames_to_step = (self._frames_to_step - 1) % _FRAMES_SHOWN_PER_STATE
        if not due or not self._states:
            return None
        return self._states.pop() if len(self._states) > 1 else self._states[0]
