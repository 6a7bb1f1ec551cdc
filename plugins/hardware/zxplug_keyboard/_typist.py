"""Typing text by pressing real keys, a frame at a time, when the program is ready for each.

Readiness is seen on the bus, so it works with any ROM that keeps the Spectrum's system variables:

- An editor spins on the "new key" bit of FLAGS. It gets keys as fast as the ROM's debounce allows.
- A program that reads the keys itself, or through INKEY$, gets each key held for as long as a finger would,
  and then until it has looked: a slow loop would otherwise miss every one.
- While the ROM is busy with anything else, a key would be lost, so the typist waits.
"""

from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal

import attrs

import zxplug
from zxplug_keyboard._layout import Chord
from zxplug_keyboard._spelling import Context, next_keystrokes
from zxplug_spectrum import BANK_SIZE, Editor, spectrum_of, sysvars

_BIT_5 = 0x6E  # the last byte of BIT 5,(HL) and of BIT 5,(IY+1)
_BIT_5_OF_FLAGS = bytes([0xFD, 0xCB, 0x01, _BIT_5])  # the 48K editor's form; the 128K's uses HL
_KEY_SCAN, _IN_FUNCTION = range(0x028E, 0x02BF), range(0x34A5, 0x34AC)
_PEEK_FUNCTION = range(0x34AC, 0x34B3)
_INTERRUPT_TSTATES = 2500  # by then, the interrupt routine has made its own scan, except on a 128K
_IN_KEYBOARD = bytes([0xC2, 0x02])  # the return address of that scan, as it lies on the stack
_K_DECODE, _ADD_TOKEN = range(0x0333, 0x03B5), bytes([0xC6, 0xA5])  # ADD A,0xA5 turns a letter into a keyword

_EDITOR_HOLD, _FINGER_HOLD, _FINGER_GAP = 2, 5, 6  # frames
_LONGEST_HOLD, _HOLD_ONCE_SEEN = 250, 2  # a menu may notice a key first, and read which one later
_SETTLE = 4  # frames after the last key, in which a short command finishes
_PATIENCE_OUTSIDE_ROM = 250  # frames; such a program may read keys in a way that is not recognised
_PATIENCE = 30_000

# What is reading the keyboard. "keywords" and "letters" are editors, with and without a key for each keyword.
# A "poller" sees only the keys that are down as it looks. A "program" takes the last key from the ROM.
_Reader = Literal["", "keywords", "letters", "program", "poller"]


@attrs.define
class _Progress:
    text: str = ""
    chords: tuple[Chord, ...] = ()  # still to press for the current character or keyword
    context: Context = attrs.Factory(Context)
    held: Chord = ()
    last_key: str = ""
    countdown: int = 0  # frames for which the keys stay as they are
    unseen: int = 0  # frames left to hold them if no poller has read them
    gap: int = 0  # frames to leave after releasing them
    reader: _Reader = ""  # who asked for a key in this frame
    flag_tests: int = 0  # how often the "new key" bit has been tested in this frame
    waited: int = 0  # frames since the last key was pressed
    waited_outside_rom: int = 0


_as_tuple = attrgetter(*attrs.fields_dict(_Progress))  # several times as fast as attrs.astuple


class Typist:
    def __init__(self, machine: zxplug.Machine, keywords: bool, changed: Callable[[], None]) -> None:
        self._machine = machine
        self.keywords = keywords
        self._changed = changed
        self._timer = machine.scheduler.timer("keyboard.typist", self._next_frame)
        self._watches: list[zxplug.Handle] = []
        self.progress = _Progress()

    @cached_property
    def _editor(self) -> Editor | None:
        spectrum = spectrum_of(self._machine)
        return spectrum.editor if spectrum else None

    @property
    def busy(self) -> bool:
        return self._timer.due is not None

    def add(self, text: str) -> None:
        self.progress.text += text
        if text and not self.busy:
            frame = self._machine.frame_tstates
            self._timer.start((self._machine.frames + 1) * frame, frame)
            self._watch()

    def cancel(self) -> None:
        self._timer.cancel()
        self.restore(_as_tuple(_Progress()))

    def snapshot(self) -> tuple[Any, ...]:
        return _as_tuple(self.progress)

    def restore(self, state: tuple[Any, ...]) -> None:
        if state != _as_tuple(self.progress):
            self.progress = _Progress(*state)
            self._watch()
            self._changed()

    def _next_frame(self) -> None:
        now = self.progress
        if now.unseen:
            now.unseen = 0 if now.reader else now.unseen - 1
            if now.unseen or now.reader == "poller":
                now.countdown = max(now.countdown, 1 + (_HOLD_ONCE_SEEN if now.reader else 1))
        if now.countdown:
            now.countdown -= 1
            if now.held and not now.countdown:
                now.held = ()
                now.countdown = now.gap if now.text or now.chords else max(now.gap, _SETTLE)
                self._changed()
        elif not now.text and not now.chords:
            self._timer.cancel()
        elif reader := now.reader or self._wait():
            self._press(reader)
        now.reader, now.flag_tests = "", 0
        self._watch()

    def _wait(self) -> _Reader:
        """Count a frame in which nothing read the keys. After many, type anyway or give up."""
        now = self.progress
        now.waited += 1
        now.waited_outside_rom += self._machine.cpu.pc >= BANK_SIZE
        if now.waited > _PATIENCE:
            untyped = now.text[:20]
            self.cancel()
            raise zxplug.LimitReached(
                f"nothing read the keyboard in {_PATIENCE} frames; not typed: {untyped!r}"
            )
        return "program" if now.waited_outside_rom > _PATIENCE_OUTSIDE_ROM else ""

    def _press(self, reader: _Reader) -> None:
        now = self.progress
        peek = self._machine.bus.peek
        editing = reader in ("keywords", "letters")
        if editing and peek(sysvars.FLAGS) & sysvars.FLAGS_NEW_KEY:
            return
        if not now.chords:
            wants_string = (
                peek(sysvars.FLAGX) & (sysvars.FLAGX_INPUT | sysvars.FLAGX_NUMERIC) == sysvars.FLAGX_INPUT
            )
            now.chords, now.text, now.context = next_keystrokes(
                now.text,
                now.context,
                keywords=self.keywords and reader == "keywords" and not wants_string,
                statement=not peek(sysvars.FLAGS) & sysvars.FLAGS_L_MODE,
            )
        chord = now.chords[0]
        # The ROM takes a key for a repeat while it still remembers it, in either of its two slots.
        free_slots = self._editor.free_key_slots if self._editor else 2
        if editing and free_slots < (2 if chord[-1] == now.last_key else 1) and now.waited < _FINGER_GAP:
            now.waited += 1
            return
        now.held, now.last_key, now.chords = chord, chord[-1], now.chords[1:]
        now.countdown, now.gap = (_EDITOR_HOLD, 0) if editing else (_FINGER_HOLD, _FINGER_GAP)
        now.unseen = _LONGEST_HOLD if reader == "poller" else 0
        now.waited = 0
        now.waited_outside_rom *= now.waited_outside_rom > _PATIENCE_OUTSIDE_ROM
        self._changed()

    def _watch(self) -> None:
        """Watch the bus only while a key waits for a reader, since watching slows the machine."""
        now = self.progress
        wanted = (now.unseen or ((now.text or now.chords) and not now.countdown)) and not now.reader
        if wanted and not self._watches:
            bus = self._machine.bus
            self._watches = [
                bus.watch("read", self._flags_read, sysvars.FLAGS),
                bus.watch("read", self._keys_read, sysvars.LAST_K),
                bus.watch("in", self._keys_read, mask=0x0001, match=0),
            ]
        while self._watches and not wanted:
            self._watches.pop().remove()

    def _flags_read(self, kind: str, address: int, value: int) -> None:
        """Notice an editor, or PAUSE, testing for a new key."""
        cpu, bus = self._machine.cpu, self._machine.bus
        if bus.peek(cpu.pc - 1) != _BIT_5:
            return
        pausing = self._editor is not None and self._editor.pausing
        if value & sysvars.FLAGS_NEW_KEY:
            if self.progress.unseen and not (pausing and cpu.bc):
                self._found("program")  # let go before the ROM repeats the key
            return
        self.progress.flag_tests += 1
        if pausing and cpu.bc == 0:  # a timed PAUSE is left to run out
            self._found("program")
        elif self.progress.flag_tests > 2 and not pausing:
            in_48k_editor = cpu.pc < BANK_SIZE and bus.peek_range(cpu.pc - 4, 4) == _BIT_5_OF_FLAGS
            has_keyword_keys = _ADD_TOKEN in bus.peek_range(_K_DECODE.start, len(_K_DECODE))  # OpenSE has not
            self._found("keywords" if in_48k_editor and has_keyword_keys else "letters")

    def _keys_read(self, kind: str, address: int, value: int) -> None:
        """Notice a program reading the keys. The scan that the ROM makes at each interrupt does not count."""
        cpu, bus = self._machine.cpu, self._machine.bus
        pc = cpu.instruction_pc
        inkey = (
            pc in _KEY_SCAN
            and bus.frame_position() > _INTERRUPT_TSTATES
            and bus.peek_range(cpu.sp, 2) != _IN_KEYBOARD
        )
        if pc >= BANK_SIZE or pc in _IN_FUNCTION or pc in _PEEK_FUNCTION or inkey:
            self._found("poller" if kind == "in" else "program")

    def _found(self, reader: _Reader) -> None:
        self.progress.reader = reader
        self._watch()
