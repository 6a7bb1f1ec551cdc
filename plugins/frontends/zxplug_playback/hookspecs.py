"""The hooks that `Playback` calls. A headless run calls none of them."""

from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_playback._playback import Playback

__all__ = ["zxplug_failed", "zxplug_flat_out", "zxplug_tick"]


@zxplug.hookspec
def zxplug_flat_out(machine: zxplug.Machine) -> bool | None:
    """Return True while the machine should run as fast as it can, as during loading. Asked every frame."""


@zxplug.hookspec(wrappers=False)
def zxplug_tick(machine: zxplug.Machine, playback: "Playback") -> None:
    """Called in plugin order for each picture shown: in real time, between frames, and also while paused."""


@zxplug.hookspec(wrappers=False)
def zxplug_failed(machine: zxplug.Machine, playback: "Playback", problem: Exception, running: bool) -> None:
    """Called in plugin order when an exception has paused the machine and is on show.

    `running` is true if it came while the machine ran, and false if from a hotkey or a menu, say.
    """
