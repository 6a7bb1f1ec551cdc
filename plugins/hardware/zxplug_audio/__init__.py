"""The sound mixer, `machine.audio`.

A device that makes sound takes a `Track` and sets its level at given T-states. A listener opens a `Stream`
or records a WAV file. While there is no listener the mixer has no callback on the machine, and does nothing.
"""

from typing import TYPE_CHECKING

import attrs

import zxplug
from zxplug_audio._mixer import Audio
from zxplug_audio._stream import HIGHEST_RATE, LOWEST_RATE, Stream
from zxplug_audio._synthesis import Track
from zxplug_audio._wav import record

if TYPE_CHECKING:
    from zxplug_cli import Options

__all__ = ["Audio", "Plugin", "Stream", "Track"]


class Plugin:
    """Mixes the machine's sound for a frontend or a WAV file."""

    provides = ("audio",)

    @attrs.frozen
    class Settings:
        rate: int = attrs.field(
            default=44_100, validator=[attrs.validators.ge(LOWEST_RATE), attrs.validators.le(HIGHEST_RATE)]
        )

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        machine.provide("audio", Audio(machine, settings.rate))

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "Options") -> None:
        parser.add(
            "--wav",
            metavar="FILE",
            help="Record the sound.",
            device="audio",
            output=True,
            during=lambda job, path: record(job.machine, path, None),
        )
