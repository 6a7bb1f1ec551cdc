"""`machine.rzx`: play and make RZX recordings, which hold a snapshot and all that the program then read.

    zxplug run game.rzx
    zxplug run game.z80 --record game.rzx

Nothing else here is imported until a recording is opened or started.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_rzx import hookspecs
from zxplug_rzx._device import RZX
from zxplug_rzx._errors import LostStep

if TYPE_CHECKING:
    import pluggy

    import zxplug_cli

__all__ = ["RZX", "LostStep", "Plugin"]


class Plugin:
    """Plays and makes RZX recordings of a game."""

    provides = ("rzx",)
    requires = ("cpu", "screen")
    after = ("ui",)

    @attrs.frozen
    class Settings:
        snapshot: Path | None = None  # start a playback from this, in place of the recording's first

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: "pluggy.PluginManager") -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._settings = settings
        self._rzx = RZX(machine)
        machine.provide("rzx", self._rzx)
        if "ui" in machine.devices:
            machine.ui.add_hotkey("Shift+F2", "Record the game as RZX, or stop", self._rzx._toggle_recording)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(
                name="RZX recording",
                extensions=(".rzx",),
                sniff=lambda data: zxplug.Fit.CERTAIN if data.startswith(b"RZX!") else zxplug.Fit.NO,
                load=self._load,
                describe=_describe,
                machine=_machine_for,
                limit=300 << 20,  # room for the most port reads allowed, and for snapshots
                settings=_settings_for,
            )
        ]

    def _load(
        self, machine: zxplug.Machine, file: zxplug.MediaFile, snapshot: str | Path | None = None
    ) -> None:
        from zxplug_rzx import _opening

        recording = _opening.whole(file)
        snapshot = snapshot or self._settings.snapshot
        start = (
            file.parsed(_opening.first_snapshot) if snapshot is None else _opening.named_snapshot(snapshot)
        )
        self._rzx._made_player().start(file.name, recording, start)

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "zxplug_cli.Options") -> None:
        parser.add(
            "--record",
            metavar="FILE.rzx",
            help="Record the game, to play it back with `zxplug run`.",
            device="rzx",
            output=True,
            during=lambda job, path: job.machine.rzx.record(path),
        )

    @zxplug.hookimpl
    def zxplug_job(self, job: "zxplug_cli.Job") -> None:
        self._rzx._job = job
        if self._rzx.playing:
            job.open_ended = True

    @zxplug.hookimpl
    def zxplug_results(self) -> Mapping[str, int] | None:
        return {"frames_played": self._rzx.frame} if self._rzx.frames else None

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_playback(self) -> RZX:
        return self._rzx

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._rzx._reset()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._rzx._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._rzx._restore(state)

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        self._rzx.stop()


def _describe(file: zxplug.MediaFile) -> str:
    from zxplug_rzx import _opening

    return _opening.describe(file)


def _machine_for(file: zxplug.MediaFile) -> str | None:
    from zxplug_rzx import _opening

    return _opening.machine_for(file.parsed(_opening.first_snapshot))


def _settings_for(file: zxplug.MediaFile) -> Mapping[str, Any]:
    from zxplug_rzx import _opening

    return _opening.settings_for(file.parsed(_opening.first_snapshot))
