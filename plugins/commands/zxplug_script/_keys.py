"""Serves INKEY$ from standard input, and skips the ROM's other waits for a key.

Programs read one key at several places, and wait for it to be let go. So a key stays down until the program
comes back to an INKEY$ that has seen it, and the next goes down when it comes back to one that has seen none.
"""

from collections.abc import Callable

import zxplug
from zxplug_charset import encode
from zxplug_routines import Call, Routines, rom48
from zxplug_script._output import Output
from zxplug_script._stdin import StandardInput
from zxplug_spectrum import sysvars

_ENTER, _DELETE = 0x0D, 0x0C
_CONTROL_KEYS = {"\n": _ENTER, "\b": _DELETE, "\x7f": _DELETE}
_CARRY = 0x01
_STACK_KEY = 0x2657  # in S-INKEY$: makes a string of the code in A
_IS_NOT_EMPTY = b'\xc9""'  # <>""
_SCREEN = slice(0x4000, 0x5B00)
_PATIENCE = 3000  # frames of polling that change no variable and nothing on the screen: a minute
_FRAME_SECONDS = 0.02


class Keys:
    def __init__(
        self, machine: zxplug.Machine, stdin: StandardInput, output: Output, ran_out: Callable[[], None]
    ) -> None:
        self._machine = machine
        self._stdin = stdin
        self._output = output
        self._ran_out = ran_out
        self._down: int | None = None
        self._seen_at: set[int] = set()  # the INKEY$s that have read the current key state
        self._fresh = True  # the next INKEY$ gets a new key at once
        self._paused = False  # PAUSE 0 is waiting for a key
        self._last_poll = self._unchanged_since = -1
        self._state = b""
        routines = machine.device(Routines)
        if stdin.gives_keys:
            routines.hook(rom48()["S-IK$-STK"], self._inkey, verify=False)
        routines.hook(rom48()["WAIT-KEY"], self._press_any_key, verify=False)
        routines.hook(rom48()["PAUSE-1"], self._skip_endless_pause, verify=False)

    def let_go(self, paused: bool = False) -> None:
        """Release the key that is down, so that the next INKEY$ gets a new one."""
        self._down, self._fresh, self._paused = None, True, paused
        self._seen_at.clear()

    def _inkey(self, call: Call) -> None:
        if call.cpu.c:  # INKEY$ has already been given a key
            return
        place = call.memory.word(sysvars.CH_ADD)
        came_back = place in self._seen_at
        waits_for_release = call.machine.bus.peek_range(place, len(_IS_NOT_EMPTY)) == _IS_NOT_EMPTY
        if came_back or self._paused or (self._fresh and not waits_for_release):
            was, self._down = self._down, self._next_key() if self._down is None else None
            if self._down != was:
                self._seen_at.clear()
        self._fresh = self._paused = False
        self._seen_at.add(place)
        if self._down is not None:
            call.cpu.a = call.memory[sysvars.LAST_K] = self._down
            call.cpu.pc = _STACK_KEY

    def _next_key(self) -> int | None:
        stdin, waiting = self._stdin, self._only_waits()
        self._output.flush()
        character = stdin.key(
            None if self._paused else _FRAME_SECONDS if waiting and stdin.is_terminal else 0
        )
        if character:
            self._state = b""
            return _CONTROL_KEYS.get(character) or encode(character.expandtabs(1))[0]
        if waiting and stdin.exhausted:
            self._ran_out()
        return None

    def _only_waits(self) -> bool:
        """Whether the program has polled for a minute with nothing changing. True at most once a frame."""
        memory, frame = self._machine.memory, self._machine.frames
        if frame == self._last_poll:
            return False
        state = memory[_SCREEN] + memory[memory.word(sysvars.VARS) : memory.word(sysvars.E_LINE)]
        if state != self._state or frame - self._last_poll > _PATIENCE // 10:
            self._state, self._unchanged_since = state, frame
        self._last_poll = frame
        return frame - self._unchanged_since >= _PATIENCE

    def _press_any_key(self, call: Call) -> None:
        if rom48().routine_at(call.return_address) != rom48()["EDITOR"]:
            call.cpu.a = _ENTER
            call.cpu.f |= _CARRY
            call.replace()

    def _skip_endless_pause(self, call: Call) -> None:
        """End PAUSE 0 at once. The INKEY$ that often follows it will wait for the key instead."""
        if call.cpu.bc == 0:
            call.cpu.pc = rom48()["PAUSE-END"].address
            self.let_go(paused=True)
