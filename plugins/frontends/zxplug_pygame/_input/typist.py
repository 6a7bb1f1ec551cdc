"""Turn the host's key strokes, which come at any moment, into the keys held during each frame.

A game needs all the held keys together, with no delay. The ROM takes one key at a time, at its own pace, and
drops the rest. So strokes wait in a queue, and how they leave it depends on who is reading the keyboard.
"""

from collections import deque
from collections.abc import Callable, Hashable

import attrs

from zxplug_pygame._input.host_keys import CAPS, SYMBOL, Chord, Meaning

_TAP_FRAMES = 3  # many games look at the keyboard only every second or third frame
_TYPED_FRAMES = 2
_ROM_KEY_SLOTS = 2
_SHIFTS = frozenset((CAPS, SYMBOL))


@attrs.define(eq=False)
class _Stroke:
    chord: Chord
    exact: bool
    holder: Hashable | None  # the host's key, until that comes up
    frames: int = 0


class Typist:
    """`resolve(chord)` is called as each stroke's turn comes. It gives the keys to press, or () for none."""

    def __init__(self, resolve: Callable[[Chord], Chord] = lambda chord: chord) -> None:
        self._resolve = resolve
        self.started: Chord = ()  # the chord that went down in the latest frame, if any
        self._waiting: deque[_Stroke] = deque()
        self._active: list[_Stroke] = []
        self._last_key = ""
        self._shifts: frozenset[str] = frozenset()
        self._shift_frames_owed: dict[str, int] = {}

    def down(self, holder: Hashable | None, meaning: Meaning) -> None:
        """Queue a stroke that lasts until `up(holder)`; with no holder, a tap."""
        if len(meaning.chords) > 1:
            holder = None  # repeating the last chord alone would type something else
        self._waiting.extend(_Stroke(chord, meaning.exact, holder) for chord in meaning.chords)
        self._shift_frames_owed.clear()

    def up(self, holder: Hashable) -> None:
        for stroke in (*self._active, *self._waiting):
            if stroke.holder == holder:
                stroke.holder = None

    def set_shifts(self, shifts: frozenset[str]) -> None:
        """The shift keys that the host holds now. They are keys in their own right: games use them."""
        if shifts - self._shifts:
            self._shift_frames_owed = dict.fromkeys(shifts, _TAP_FRAMES)
        self._shifts = shifts

    def release_all(self) -> None:
        """Let go of every key, but keep the strokes that are still waiting."""
        for stroke in (*self._active, *self._waiting):
            stroke.holder = None
        self._active.clear()
        self._shifts = frozenset()
        self._shift_frames_owed.clear()

    def forget(self) -> None:
        """Let go of every key and drop the waiting strokes, which were meant for another program."""
        self.release_all()
        self._waiting.clear()

    def next_frame(self, rom_slots: int | None) -> frozenset[str]:
        """The keys to hold. `rom_slots` is how many keys the ROM can take, or None if it is not reading."""
        self.started = ()
        if rom_slots is None:
            self._play()
        else:
            self._type(rom_slots)
        keys = self._held_keys(typing=rom_slots is not None)
        for stroke in self._active:
            stroke.frames += 1
        self._shift_frames_owed = {key: owed - 1 for key, owed in self._shift_frames_owed.items() if owed > 1}
        return keys

    def _play(self) -> None:
        """Start strokes for a game: held keys go down together, and taps take turns."""
        ended = [stroke for stroke in self._active if stroke.holder is None and stroke.frames >= _TAP_FRAMES]
        self._active = [stroke for stroke in self._active if stroke not in ended]
        while self._waiting and all(stroke.holder is not None for stroke in self._active):
            if any(stroke.chord[-1] == self._waiting[0].chord[-1] for stroke in ended):
                break  # it must be seen to come up first
            self._start()

    def _type(self, rom_slots: int) -> None:
        """Start strokes for the ROM, one at a time. The next takes over from one that is still held."""
        self._active = [
            stroke
            for stroke in self._active
            if stroke.frames < _TYPED_FRAMES or (stroke.holder is not None and not self._waiting)
        ]
        if self._waiting and not self._active:
            # While a slot remembers a key, the ROM takes the same key for the old press.
            repeated = self._waiting[0].chord[-1] == self._last_key
            if rom_slots >= (_ROM_KEY_SLOTS if repeated else 1):
                self._start()

    def _start(self) -> None:
        stroke = self._waiting.popleft()
        stroke.chord = self._resolve(stroke.chord)
        if not stroke.chord:
            return
        self._active.append(stroke)
        self._last_key = stroke.chord[-1]
        self.started = stroke.chord

    def _held_keys(self, typing: bool) -> frozenset[str]:
        keys: set[str] = set()
        follow_host = not (typing and self._waiting)
        for stroke in self._active:
            if stroke.exact or typing or stroke.holder is None:
                keys.update(stroke.chord)
                follow_host &= not (stroke.exact or typing)
            else:
                keys.update(set(stroke.chord) - _SHIFTS)
        if follow_host:
            keys.update(self._shifts, self._shift_frames_owed)
        return frozenset(keys)
