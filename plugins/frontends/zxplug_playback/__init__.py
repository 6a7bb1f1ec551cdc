"""A kit for frontends: pacing, sound, pause, fast-forward, rewind, opening files and quick saves.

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
    from zxplug_playback._playback import Playback
    from zxplug_playback._sound_queue import SoundQueue
    from zxplug_playback._work import Work

__all__ = ["Playback", "Plugin", "SoundQueue", "Work"]

_MODULES = {"Playback": "_playback", "SoundQueue": "_sound_queue", "Work": "_work"}


def __getattr__(name: str) -> Any:
    """Import the classes on first use: a headless run never needs them."""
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
