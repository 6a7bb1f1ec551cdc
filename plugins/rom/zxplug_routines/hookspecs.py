"""The hooks that `routines` calls."""

from collections.abc import Iterator
from typing import Protocol

import zxplug

__all__ = ["Playback", "zxplug_playback"]


class Playback(Protocol):
    """Something that plays recorded input to the machine, and so needs every instruction to run as it did."""

    @property
    def playing(self) -> bool:
        """While this is true, a verified replacement runs on the side, and the machine runs the original."""

    @property
    def frame(self) -> int:
        """How many frames have been played."""

    def upcoming_reads(self) -> Iterator[int]:
        """What the next port reads will give, in order. Looking must not use them up."""


@zxplug.hookspec(wrappers=False)
def zxplug_playback(machine: zxplug.Machine) -> Playback | None:
    """Return the plugin's player of recordings, playing or not. Called once, at the first verified call."""
