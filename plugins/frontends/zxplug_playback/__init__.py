"""A kit for frontends: pacing, sound, pause, fast-forward, rewind, quick saves, and keeping the user's work.

A frontend names this plugin in its `brings`, and is left with only the input and the drawing:

    with Playback(job) as playback:
        while read_input() and playback.tick():
            draw()
            playback.wait()
"""

from typing import TYPE_CHECKING

import pluggy

import zxplug
from zxplug_playback import hookspecs

if TYPE_CHECKING:
    from zxplug_playback._kept import KeptState
    from zxplug_playback._pictures import save_picture
    from zxplug_playback._playback import Playback
    from zxplug_playback._sound_queue import SoundQueue
    from zxplug_playback._work import Work
else:
    __getattr__ = zxplug.lazy_imports(
        __name__,
        {
            "._kept": ["KeptState"],
            "._pictures": ["save_picture"],
            "._playback": ["Playback"],
            "._sound_queue": ["SoundQueue"],
            "._work": ["Work"],
        },
    )

__all__ = ["KeptState", "Playback", "Plugin", "SoundQueue", "Work", "save_picture"]


class Plugin:
    """Declares the hooks that `Playback` calls."""

    brings = ("ui",)
    after = ("ui",)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)
