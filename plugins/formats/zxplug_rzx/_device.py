"""`machine.rzx`. The player and the recorder are made when they are first wanted."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_rzx._player import Place, Player
    from zxplug_rzx._recorder import Mark, Recorder
    from zxplug_ui import Hotkey

    State = tuple[Place | None, Mark | None] | None


class RZX:
    """Plays and makes recordings. `machine.load` starts a playback; a reset or another load ends it."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._player: Player | None = None
        self._recorder: Recorder | None = None
        self._suspensions: list[zxplug.Handle] = []
        self._job: Job | None = None
        self._take_over_key: Hotkey | None = None
        # These timers are made after the ULA's, so they run after it has raised the interrupt.
        self._playback_timer = machine.scheduler.timer("rzx.playback", self._on_playback_timer)
        self._recording_timer = machine.scheduler.timer("rzx.recording", self._on_recording_timer)

    # Playing

    @property
    def playing(self) -> bool:
        return self._player is not None and self._player.playing

    @property
    def frame(self) -> int:
        """How many frames of the last recording that was loaded have been played."""
        return self._player.frame if self._player else 0

    @property
    def frames(self) -> int:
        """How many frames the last recording that was loaded has."""
        return self._player.frames if self._player else 0

    def upcoming_reads(self) -> Iterator[int]:
        """What the playback will give to the next port reads, up to its next snapshot. None is used up."""
        return self._player.upcoming_reads() if self._player and self.playing else iter(())

    def take_over(self) -> None:
        """End the playback here, and give the machine its own keyboard and interrupts back."""
        if self._player is not None:
            self._player.take_over()

    def _made_player(self) -> "Player":
        if self._player is None:
            from zxplug_rzx._player import Player

            events = (self._playing_changed, self._interrupting, self._finished)
            self._player = Player(self._machine, self._playback_timer, *events)
        return self._player

    def _on_playback_timer(self) -> None:
        if self._player is not None:
            self._player.on_timer()

    def _interrupting(self) -> None:
        if self._recorder is not None:
            self._recorder.look_after_interrupt()

    def _playing_changed(self) -> None:
        ui = self._machine.devices.get("ui")
        if ui is None:
            return
        if self.playing:
            self._take_over_key = ui.add_hotkey("Shift+F4", "Take over from the recording", self.take_over)
            ui.show(f"Playing a recording: {self._take_over_key.key} takes over")
        elif self._take_over_key is not None:
            self._take_over_key.remove()
        ui.indicate("rzx.playing", "PLAY" if self.playing else None)

    def _finished(self) -> None:
        job = self._job
        if job is not None and not job.headless:
            self._show("The recording has ended: it is your turn")
        elif job is not None and job.until is not None:
            goal = f"0x{job.until:04X}" if isinstance(job.until, int) else job.until
            raise zxplug.LimitReached(f"{goal} was not reached in the recording's {self.frames:,} frames")
        else:
            self._machine.stop()

    # Recording

    @property
    def recording(self) -> bool:
        return self._recorder is not None

    def start(self, path: str | os.PathLike[str]) -> None:
        """Record from here on. The file appears, whole, when the recording stops or the machine is closed."""
        from zxplug_rzx._recorder import Recorder

        if self._recorder is not None:
            raise zxplug.Error(f"{path}: a recording to {self._recorder.path} is being made already")
        zxplug.require_writable(path)
        self._recorder = Recorder(self._machine, self._recording_timer, path)
        self._stop_on_close = self._machine.on_close(self.stop)
        suspend = self._machine.plugins.hook.zxplug_suspend_shortcuts
        self._suspensions = suspend(machine=self._machine, loaders=False)
        self._indicate_recording()

    def stop(self) -> Path | None:
        """Write the file and return its path. If that fails the recording goes on, so nothing is lost."""
        recorder = self._recorder
        if recorder is None:
            return None
        recorder.save()
        recorder.close()
        self._stop_on_close.remove()
        self._recorder = None
        while self._suspensions:
            self._suspensions.pop().remove()
        self._indicate_recording()
        return recorder.path

    @contextlib.contextmanager
    def record(self, path: str | os.PathLike[str]) -> Iterator[None]:
        """Record for the length of a `with` block, however that ends."""
        self.start(path)
        try:
            yield
        finally:
            self.stop()

    def _on_recording_timer(self) -> None:
        if self._recorder is not None:
            self._recorder.on_timer()
            if self._recorder.full:
                warnings.warn(
                    f"{self.stop()}: the recording has reached its limit, and ends here", stacklevel=1
                )

    def _toggle_recording(self) -> None:
        if self.recording:
            self._show(f"Saved {self.stop()}")
        else:
            self.start(self._machine.ui.capture_path(".rzx"))

    def _indicate_recording(self) -> None:
        if "ui" in self._machine.devices:
            self._machine.ui.indicate("rzx.recording", "REC RZX" if self.recording else None)

    def _show(self, message: str) -> None:
        if "ui" in self._machine.devices:
            self._machine.ui.show(message)

    # State

    def _reset(self) -> None:
        if self._player is not None:
            self._player.reset()
        if self._recorder is not None:
            self._recorder.look_now()

    def _snapshot(self) -> "State":
        place = self._player.snapshot() if self._player else None
        mark = self._recorder.snapshot() if self._recorder else None
        return (place, mark) if place or mark else None

    def _restore(self, state: "State") -> None:
        place, mark = state or (None, None)
        if place is not None or self._player is not None:
            self._made_player().restore(place)
        if self._recorder is not None:
            self._recorder.restore(mark)
