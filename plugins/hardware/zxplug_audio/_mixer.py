"""`Audio`: connects the tracks to the streams while there are any."""

import contextlib
import os
from collections.abc import Callable

import attrs

import zxplug
from zxplug_audio._stream import HIGHEST_RATE, LOWEST_RATE, Stream, machine_at_rest
from zxplug_audio._synthesis import Steps, Track
from zxplug_audio._wav import record


@attrs.frozen
class _Source:
    start: Callable[[], object] | None
    catch_up: Callable[[int], object] | None
    stop: Callable[[], object] | None


class Audio:
    """The mixer. Any number of streams may listen, each at its own rate, without affecting the machine."""

    def __init__(self, machine: zxplug.Machine, rate: int) -> None:
        self._machine = machine
        self._rate = rate
        self._steps = Steps()
        self._sources: list[_Source] = []
        self._started = 0  # how many of the sources have been started
        self._streams: list[Stream] = []
        self._subscriptions = contextlib.ExitStack()
        self._mixed_to = 0

    def add_track(
        self,
        *,
        start: Callable[[], object] | None = None,
        catch_up: Callable[[int], object] | None = None,
        stop: Callable[[], object] | None = None,
    ) -> Track:
        """A new input to the mix. The callbacks suit a device that works only while it is heard.

        `start()` is called when listening begins; the level that it sets is where the track rests, and makes
        no click. `catch_up(tstates)` asks for the levels up to `tstates`, at least once a frame. `stop()`
        ends that. A reset, restore or load comes between a `stop` and a `start`.
        """
        self._sources.append(_Source(start, catch_up, stop))
        return Track(self._steps)

    def stream(self, rate: float | None = None) -> Stream:
        """Start listening, at `rate` samples a second; by default, at the plugin's setting."""
        stream = Stream(self._machine, self._rate if rate is None else rate, self._mix, self._leave)
        with machine_at_rest(self._machine):
            self._join(stream)
        return stream

    def record_wav(
        self, path: str | os.PathLike[str], rate: int | None = None
    ) -> contextlib.AbstractContextManager[None]:
        """Record what the machine plays during a `with` block.

        The file takes the place of `path` when the block ends or Ctrl-C stops it, but not on an exception.
        """
        rate = self._rate if rate is None else rate
        rate = zxplug.require_int("the sample rate", rate, LOWEST_RATE, HIGHEST_RATE)
        return record(self._machine, path, rate)

    def _join(self, stream: Stream) -> None:
        self._mix()
        self._streams.append(stream)
        if len(self._streams) == 1:
            self._subscriptions.enter_context(self._machine.on_frame_end(self._mix))
            self._subscriptions.enter_context(self._machine.on_jump(self._stop, self._start))
            try:
                self._start()
            except BaseException:
                self._drop(stream)
                raise

    def _leave(self, stream: Stream) -> None:
        if stream not in self._streams:
            return
        try:
            self._mix()
        finally:
            self._drop(stream)

    def _drop(self, stream: Stream) -> None:
        self._streams.remove(stream)
        if not self._streams:
            self._subscriptions.close()
            self._stop()

    def _start(self) -> None:
        if not self._streams or self._machine.replaying:  # the last stream may have closed during a jump
            return
        self._mixed_to = self._machine.tstates
        self._steps.wanted = True
        self._start_new_sources()
        self._steps.drop_before(self._mixed_to + 1)

    def _start_new_sources(self) -> None:
        for source in self._sources[self._started :]:
            self._started += 1
            if source.start is not None:
                source.start()

    def _stop(self) -> None:
        if self._streams:
            self._mix()
        self._steps.wanted = False
        self._steps.clear()
        started, self._started = self._sources[: self._started], 0
        for source in started:
            if source.stop is not None:
                source.stop()

    def _mix(self) -> None:
        if not self._steps.wanted:
            return
        now = self._machine.tstates
        self._start_new_sources()  # a track may be added while somebody listens
        for source in self._sources:
            if source.catch_up is not None:
                source.catch_up(now)
        while self._mixed_to < now:
            end = min(now, self._mixed_to + self._machine.clock_hz)
            for stream in self._streams:
                stream._hear(self._steps, self._mixed_to, end)
            self._steps.drop_before(end)
            self._mixed_to = end
