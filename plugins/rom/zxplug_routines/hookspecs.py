"""The hooks that `routines` calls."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

import zxplug

if TYPE_CHECKING:
    from zxplug_symbols import SymbolFile

__all__ = ["Playback", "zxplug_playback", "zxplug_read_symbols"]


@zxplug.hookspec(firstresult=True)
def zxplug_read_symbols(machine: zxplug.Machine, file: "zxplug.MediaFile") -> "SymbolFile | None":
    """Read a symbol file of a kind that the plugin knows by its content, or else return None.

    Called in plugin order by `load_symbols`, before the built-in readers are tried. The first answer wins.
    """


class Playback(Protocol):
    """Something that plays recorded input to the machine, and so needs every instruction to run as it did."""

    @property
    def playing(self) -> bool:
        """While this is true, a verified replacement is checked and undone, and the original runs."""

    @property
    def frame(self) -> int:
        """How many frames have been played."""

    def upcoming_reads(self) -> Iterator[int]:
        """What the next port reads will give, in order. Looking must not use them up."""


@zxplug.hookspec(wrappers=False)
def zxplug_playback(machine: zxplug.Machine) -> Playback | None:
    """Return the plugin's player of recordings, playing or not. Called once, at the first verified call."""
