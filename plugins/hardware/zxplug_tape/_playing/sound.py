"""The sound of the tape, worked out only while somebody listens."""

from collections.abc import Callable

import zxplug
from zxplug_tape._playing.player import Player

_LOUDNESS = 0.1


class Loudspeaker:
    """Plays the tape's sound from a second `Player`, so that the loader's reads need not log anything."""

    def __init__(self, machine: zxplug.Machine, new_head: Callable[[], tuple[Player, int] | None]) -> None:
        self._machine = machine
        self._new_head = new_head
        self._head: tuple[Player, int] | None = None
        self._listening = False
        if hasattr(machine.devices.get("audio"), "add_track"):
            self._track = machine.audio.add_track(start=self._start, catch_up=self.catch_up, stop=self._stop)

    def follow(self) -> None:
        """The tape has started, stopped or jumped."""
        if self._listening:
            self._head = self._new_head()
            now = self._machine.tstates
            level = self._head[0].level_at(now - self._head[1]) if self._head else 0
            self._track.set_level(now, level * _LOUDNESS)

    def catch_up(self, tstate: int) -> None:
        if self._head is not None:
            head, origin = self._head
            while not head.halted and (edge := head.edge) + origin <= tstate:
                self._track.set_level(edge + origin, head.level_at(edge) * _LOUDNESS)

    def _start(self) -> None:
        self._listening = True
        self.follow()

    def _stop(self) -> None:
        self._listening = False
        self._head = None
