"""Moving the machine through time: playing at its true rate with sound, pausing, hurrying and rewinding."""

import time
from collections.abc import Callable
from typing import Any

import zxplug
from zxplug_cli import Job
from zxplug_pygame._playback.pacing import Pacer, Speedometer
from zxplug_pygame._playback.rewind import History
from zxplug_pygame._playback.sound_queue import SAMPLE_RATE
from zxplug_pygame._playback.speaker import Speaker
from zxplug_pygame._settings import Settings

_SHARE_OF_TICK_FOR_HURRYING = 0.8  # the rest is for events and drawing
_LAG_SECONDS = 2


class Transport:
    """One `tick` for each picture shown, whatever the speed."""

    def __init__(self, job: Job, settings: Settings, run_frame: Callable[[], bool]) -> None:
        self.paused = False
        self.stepped = False  # since the last whole frame
        self.hurrying = False
        self.rewinding = False
        self.muted = settings.muted
        self.speed = settings.speed  # per cent
        self.speaker: Speaker | None = None
        self.speedometer = Speedometer()
        self._job = job
        self._machine = machine = job.machine
        self._deck = machine.devices.get("tape")
        self._run_frame = run_frame
        self._fast_forward = settings.fast_forward
        self._frame_seconds = machine.frame_tstates / machine.clock_hz
        self._percent_owed = 0
        self._kept_up_at = time.perf_counter()
        self._pacer = Pacer(self._frame_seconds, self._kept_up_at)
        self._stream: Any = None
        self.history = History(settings.rewind_seconds, self._frame_seconds, machine.snapshot)
        if settings.sound and "audio" in machine.devices:
            speaker = Speaker(settings.volume)
            self.speaker = speaker if speaker.open() else None

    @property
    def hold(self) -> str:
        """Why something other than the window, such as a debugger, has paused the machine; or ""."""
        return zxplug.printable(self._job.held or "")

    @property
    def lagging(self) -> bool:
        """Whether the host has been too slow for a while. Ask once a tick."""
        now = time.perf_counter()
        if self.speedometer.percent >= 0.9 * min(100, self.speed):
            self._kept_up_at = now
        return now - self._kept_up_at > _LAG_SECONDS

    def close(self) -> None:
        self._listen(False)
        if self.speaker is not None:
            self.speaker.close()

    def step(self) -> None:
        """One instruction, if it is paused; or else pause."""
        if self.paused:
            self._machine.step()
            self.stepped = True
        self.paused = True

    def tick(self, held: bool) -> bool:
        """Advance, unless `held` or paused. False once the job is done."""
        if self.rewinding or self.paused or held or self.hold:
            self._listen(False)
            self.speedometer.clear()
            if self.hold:
                return self._job.run_frame()  # runs nothing, but lets whoever holds it get on
            if self.rewinding and not held and (state := self.history.step_back()) is not None:
                self._machine.restore(state)
            return True
        self.stepped = False
        self.history.record()
        self._listen(self.speed == 100 and not (self.hurrying or self._loading_flat_out() or self.muted))
        due, self._percent_owed = divmod(self._percent_owed + self.speed, 100)
        due = max(due, self._fast_forward * self.hurrying)
        stop_at = time.perf_counter() + self._frame_seconds * _SHARE_OF_TICK_FOR_HURRYING
        running, frames = True, 0
        while running and (frames < due or (self._stream is None and self._loading_flat_out())):
            running, frames = self._run_frame(), frames + 1
            if self.paused or self.hold or time.perf_counter() >= stop_at:
                break
        if self._stream is not None and self.speaker is not None:
            self._pacer.follow(self.speaker.play(self._stream.read()), time.perf_counter())
        self.speedometer.record(time.perf_counter(), frames * self._frame_seconds)
        return running

    def wait(self) -> None:
        time.sleep(self._pacer.wait_seconds(time.perf_counter()))

    def _loading_flat_out(self) -> bool:
        return self._deck is not None and bool(self._deck.flat_out)

    def _listen(self, wanted: bool) -> None:
        """Sound is made only while a stream is open."""
        if wanted and self._stream is None and self.speaker is not None:
            self._stream = self._machine.audio.stream(rate=SAMPLE_RATE)
        elif not wanted and self._stream is not None:
            self._stream.close()
            self._stream = None
            self._pacer.forget_card()
