"""A terminal never says that a key has come up, so this decides how long each stays down."""

from collections import deque

from zxplug_keyboard import Keyboard
from zxplug_terminal._input import Chord, Stroke

_HOLD_FRAMES = 4
_DEBOUNCE_FRAMES = 5  # the ROM takes a key that is back sooner than this for the same press
_AUTO_REPEAT_FRAMES = 2  # no finger strikes a key twice so quickly


class Fingers:
    def __init__(self, keyboard: Keyboard) -> None:
        self._keyboard = keyboard
        self._waiting: deque[Chord] = deque()
        self._chord: Chord = ()  # the latest to go down
        self._frames_left = -_DEBOUNCE_FRAMES  # until it comes up; negative since it did
        self._last_stroke: Stroke | None = None
        self._quiet_frames = 0

    def next_frame(self, strokes: list[Stroke]) -> None:
        """Take the strokes that came during the last frame, and set the keys for the next."""
        self._frames_left -= 1
        self._quiet_frames += 1
        if strokes:
            self._take(strokes)
        if self._frames_left == 0:
            self.lift()
        if self._waiting and self._frames_left <= 0:
            same_key = self._waiting[0][-1:] == self._chord[-1:]
            if not same_key or self._frames_left <= -_DEBOUNCE_FRAMES:
                self._chord, self._frames_left = self._waiting.popleft(), _HOLD_FRAMES
                self._keyboard.press(*self._chord)

    def lift(self) -> None:
        self._keyboard.release(*self._chord)

    def _take(self, strokes: list[Stroke]) -> None:
        held_down = self._quiet_frames <= _AUTO_REPEAT_FRAMES and set(strokes) == {self._last_stroke}
        if not held_down:
            self._waiting.extend(chord for stroke in strokes for chord in stroke.chords)
        elif not self._waiting and self._frames_left >= 0:
            self._frames_left = _HOLD_FRAMES
        self._last_stroke, self._quiet_frames = strokes[-1], 0
