"""What the command line asked for, as something that any frontend can advance a frame at a time."""

from collections.abc import Callable

from zxplug._errors import LimitReached
from zxplug._formats import MediaFile
from zxplug._machine import Machine
from zxplug._wiring import Location


class Job:
    """Wait for loading to end, type `text`, then run `frames` frames or until `until` is reached.

    `file` names what was loaded, for a title. With neither limit, only `machine.stop()` ends the job.
    """

    def __init__(
        self,
        machine: Machine,
        *,
        file: str | None = None,
        text: str = "",
        frames: int | None = None,
        until: int | str | Location | None = None,
    ) -> None:
        self.machine = machine
        self.file = file
        self.frames = frames
        self.until = until
        self.done = False
        self._text = text
        self._loading = True
        self._typing = False
        self._frames_run = 0
        self._prepare: Callable[[MediaFile], Machine] | None = None  # from `zxplug run`, if it may choose
        self._successor: Job | None = None
        if until is not None:
            machine.locate(until)
        if text:
            machine.keyboard.check(text)

    def run_frame(self) -> bool:
        """Run one frame; False once the job is done. Raises `LimitReached` if `until` never came."""
        return self._advance(1)

    def run(self) -> None:
        """Run to the end, as fast as possible."""
        if self._loading and self.until is None and not self.done:
            self.machine.run(until=lambda: not self.machine.loading)
            self.done = self.machine.stopped
        while self._advance(None):
            pass

    def hand_over(self, file: MediaFile) -> bool:
        """If `file` needs another machine, load it there and end this job; the frontend is then called again.

        False if it needs none, or the command line fixed the machine. After an `Error` this job carries on.
        """
        if self._prepare is None or self.machine.formats.machine_for(file) in (None, self.machine.name):
            return False
        self._successor = Job(self._prepare(file), file=file.name)
        self._successor._prepare = self._prepare
        self.done = True
        return True

    def _advance(self, most_frames: int | None) -> bool:
        machine = self.machine
        if self.done:
            return False
        if self._loading and not machine.loading:
            self._loading = False
            if self._text:
                machine.keyboard.queue(self._text)
                self._typing = True
        self._typing = self._typing and machine.keyboard.typing
        if self._loading or self._typing:
            # An earlier line of the text may pass the address that the last one is meant to reach.
            self._run(1, watching=not self._text or (self._typing and not machine.keyboard.untyped))
            return not self.done
        left = None if self.frames is None else self.frames - self._frames_run
        frames = min((n for n in (left, most_frames) if n is not None), default=None)
        self._run(frames, watching=True)
        self._frames_run += frames or 0
        if self._frames_run == self.frames and not self.done:
            self.done = True
            if self.until is not None:
                goal = f"0x{self.until:04X}" if isinstance(self.until, int) else self.until
                raise LimitReached(f"{goal} was not reached in {self.frames} frames")
        return not self.done

    def _run(self, frames: int | None, watching: bool) -> None:
        reached = self.machine._run(frames, None, self.until if watching else None)
        self.done = reached or self.machine.stopped
