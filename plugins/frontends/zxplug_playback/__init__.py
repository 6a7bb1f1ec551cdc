"""A kit for frontends: pacing, sound, pause, fast-forward, rewind, quick saves, and keeping the user's work.

A frontend names this plugin in its `brings`, and is left with only the input and the drawing:

    with Playback(job) as playback:
        while read_input() and playback.tick():
            draw()
            playback.wait()
"""

import importlib
from typing import TYPE_CHECKING, Any

import pluggy

import zxplug
from zxplug_playback import hookspecs

if TYPE_CHECKING:
    from zxplug_playback._kept import KeptState
    from zxplug_playback._pictures import save_picture
    from zxplug_playback._playback import Playback
    from zxplug_playback._sound_queue import SoundQueue
    from zxplug_playback._work import Work

__all__ = ["KeptState", "Playback", "Plugin", "SoundQueue", "Work", "save_picture"]

_MODULES = {
    "Playback": "_playback",
    "SoundQueue": "_sound_queue",
    "Work": "_work",
    "KeptState": "_kept",
    "save_picture": "_pictures",
}


def __getattr__(name: str) -> Any:
    """Import each name on first use: a headless run never needs them."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


class Plugin:
    """Declares the hooks that `Playback` calls."""

    brings = ("ui",)
    after = ("ui",)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)
