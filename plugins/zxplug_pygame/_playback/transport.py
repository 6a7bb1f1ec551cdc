"""Moving the machine through time: playing at its true rate with sound, pausing, hurrying and rewinding."""

import time
from collections.abc import Callable
from typing import Any

import zxplug
from zxplug_pygame._playback.pacing import Pacer, Speedometer
from zxplug_pygame._playback.rewind import History
from zxplug_pygame._playback.sound_queue import SAMPLE_RATE
from zxplug_pygame._playback.speaker import Speaker
from zxplug_pygame._settings import Settings

_SHARE_OF_TICK_FOR_HURRYING = 0.8  # the rest is for events and drawing


class Transport:
    """One `tick` for each picture shown, whatever the speed."""

    def __init__(self, machine: zxplug.Machine, settings: Settings, run_frame: Callable[[], bool]) -> None:
        self.paused = False
        self.hurrying = False
        self.rewinding = False
        self.muted = False
        self.speaker: Speaker | None = None
        self.speedometer = Speedometer()
        self._machine = machine
        self._deck = machine.devices.get("tape")
        self._run_frame = run_frame
        self._fast_forward = settings.fast_forward
        self._frame_seconds = machine.frame_tstates / machine.clock_hz
        self._pacer = Pacer(self._frame_seconds, time.perf_counter())
        self._stream: Any = None
        self.history = History(settings.rewind_seconds, self._frame_seconds, machine.snapshot)
        if settings.sound and "audio" in machine.devices:
            speaker = Speaker(settings.volume)
            self.speaker = speaker if speaker.open() else None

    def close(self) -> None:
        self._listen(False)
        if self.speaker is not None:
            self.speaker.close()

    def tick(self, held: bool) -> bool:
        """Advance, unless `held` or paused. False once the job is done."""
        if self.rewinding or self.paused or held:
            self._listen(False)
            self.speedometer.clear()
            if self.rewinding and not held and (state := self.history.step_back()) is not None:
                self._machine.restore(state)
            return True
        self.history.record()
        hurried = self.hurrying or self._loading_flat_out()
        self._listen(not hurried and not self.muted)
        stop_at = time.perf_counter() + self._frame_seconds * _SHARE_OF_TICK_FOR_HURRYING
        running, frames = self._run_frame(), 1
        while running and hurried and time.perf_counter() < stop_at:
            if not (self._loading_flat_out() or (self.hurrying and frames < self._fast_forward)):
                break
            running, frames = self._run_frame(), frames + 1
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
