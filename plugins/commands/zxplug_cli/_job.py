"""What the command line asked for, as something that any frontend can advance a frame at a time."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_cli._choice import MachineChoice
from zxplug_cli._wording import say

if TYPE_CHECKING:
    from zxplug.contracts import Keyboard

_POLL_SECONDS = 0.05


class Job:
    """Wait for loading to end, type `text`, then run `frames` frames or until `until` is reached.

    `file` names what was loaded, for a title. With neither limit, only `machine.stop()` ends the job.
    """

    def __init__(
        self,
        machine: zxplug.Machine,
        *,
        file: str | None = None,
        text: str = "",
        frames: int | None = None,
        until: int | str | zxplug.Location | None = None,
    ) -> None:
        self.machine = machine
        self.file = file
        self.frames = frames
        self.until = until
        self.done = False
        self.headless = True
        self.open_ended = False  # a plugin will end it, so it needs no limit
        self.named_machine: str | None = None  # from --machine
        self.media: zxplug.MediaFile | None = None  # the file that was loaded, taken out of any archive
        self.choice = MachineChoice()  # what was chosen for that file, if the user named no machine
        self.tell: Callable[[str], object] = say  # takes a line of advice for whoever gave the command
        self.carried: dict[str, Any] = {}  # for a frontend's own use; it passes to the next job
        self._text = ""
        self._loading = True
        self._typing = False
        self._frames_run = 0
        self._holds: dict[object, tuple[str, Callable[[float], object]]] = {}
        self._stopped_to_hold = False
        # If the run may go on after an output fails, the failures are collected here.
        self._failed_outputs: list[zxplug.OutputError] | None = None
        # If another job may replace this one, this prepares it, given a machine's name or a file.
        self._follow: Callable[[str | None, zxplug.MediaFile | None], bool] | None = None
        self._repeat_flags: Callable[[str], None] = lambda plugin: None
        if until is not None:
            machine.locate(until)
        self.type(text)

    def type(self, text: str, *, escaped: bool = False) -> None:
        """Add to what is typed once loading ends. If `escaped`, a backslash and n stand for ENTER."""
        if escaped:
            text = re.sub(r"\\([n\\])", lambda match: "\n" if match[1] == "n" else "\\", text)
        if text:
            self._keyboard.check(text)
            self._text += text
            self._loading = True

    def begin(self, *, headless: bool) -> None:
        """Tell the plugins, through `zxplug_job`. A command does this once, before running the job."""
        self.headless = headless
        self._explain(self.choice)
        self.machine.plugins.call_each("zxplug_job", machine=self.machine, job=self)

    def begin_again(self, plugin: str) -> None:
        """Give a plugin that has been reloaded its flags and `zxplug_job`, as the old code had them."""
        self._repeat_flags(plugin)
        self.machine.plugins.call(plugin, "zxplug_job", machine=self.machine, job=self)

    def run_frame(self) -> bool:
        """Run one frame; False once the job is done. Raises `LimitReached` if `until` never came."""
        return self._advance(1)

    def run(self) -> None:
        """Run to the end, as fast as possible."""
        while self._advance(None):
            pass

    def hold(self, reason: str, poll: Callable[[float], object]) -> zxplug.Handle:
        """Pause at the next instruction boundary, as a debugger does, until the handle is removed.

        Meanwhile running the job only calls `poll(seconds)`, which may wait for that long.
        """
        self._holds[token := object()] = reason, zxplug.require_callable(poll, "poll")
        if self.machine.depth:
            self._stopped_to_hold = True
            self.machine.stop()
        return zxplug.Handle(partial(self._holds.pop, token))

    @property
    def held(self) -> str | None:
        """The reason for the latest hold, or None."""
        return next(reversed(self._holds.values()))[0] if self._holds else None

    def hand_over(self, file: zxplug.MediaFile) -> bool:
        """If `file` needs another machine, load it there and end this job; the frontend is then called again.

        False if it needs none, or the command line fixed the machine. After an `Error` this job carries on.
        """
        if self._follow is None or self.named_machine is not None:
            self._keep_for(file, MachineChoice())
            return False
        if not self._follow(None, file):
            return False
        self.done = True
        return True

    def switch(self, machine: str) -> bool:
        """As `hand_over`, to a machine with nothing loaded. False if a flag needs this machine to go on."""
        if self._follow is None or self._text or self._typing:
            return False
        self._follow(machine, None)
        self.done = True
        return True

    def _suits(self, choice: MachineChoice) -> bool:
        """Whether a file with this choice can stay on the job's machine."""
        picked_by_user = self.choice.machine is None
        if choice.machine is None or (picked_by_user and not choice.required):
            return True
        return (choice.machine, choice.settings) == (self.machine.name, self.choice.settings)

    def _keep_for(self, file: zxplug.MediaFile, choice: MachineChoice) -> None:
        """Note that the frontend is about to load `file` into this machine."""
        with warnings.catch_warnings(action="ignore"):  # loading gives them
            self.media = self.machine.formats.unpack(file)
        self._explain(choice)

    def _explain(self, choice: MachineChoice) -> None:
        if choice.explanation and self.media is not None:
            self.advise(f"{PurePath(self.media.name).name}: {choice.explanation}")

    def advise(self, line: str, shown: str | None = None) -> None:
        """`tell` the line, and also show it in the frontend. `shown` replaces the text there."""
        self.tell(line)
        if not self.headless and "ui" in self.machine.devices:
            self.machine.ui.show(zxplug.printable(shown or line))

    @property
    def _keyboard(self) -> "Keyboard":
        keyboard: Keyboard = self.machine.keyboard
        return keyboard

    def _advance(self, most_frames: int | None) -> bool:
        machine = self.machine
        if self.done:
            return False
        if self._holds:
            for _, poll in list(self._holds.values()):
                poll(0.0 if most_frames else _POLL_SECONDS)
            return not self.done
        if self._loading and not machine.loading:
            self._loading = False
            if self._text:
                self._keyboard.queue(self._text)
                self._text, self._typing = "", True
        self._typing = self._typing and self._keyboard.typing
        if self._loading and self.until is None and most_frames is None:
            self._run(None, lambda: not machine.loading)
        elif self._loading or self._typing:
            # An earlier line of the text may pass the address that the last one is meant to reach.
            last_line = not self._text and not (self._typing and self._keyboard.untyped)
            self._run(1, self.until if last_line else None)
        else:
            left = None if self.frames is None else self.frames - self._frames_run
            frames = min((n for n in (left, most_frames) if n is not None), default=None)
            self._frames_run += self._run(frames, self.until)
            if self._frames_run == self.frames and not self.done:
                self.done = True
                if self.until is not None:
                    goal = f"0x{self.until:04X}" if isinstance(self.until, int) else self.until
                    place = machine.describe_address(machine.cpu.pc)
                    raise zxplug.LimitReached(
                        f"{goal} was not reached in {self.frames} frames; PC is {place}"
                    )
        return not self.done

    def _run(self, frames: int | None, until: int | str | zxplug.Location | Callable[[], bool] | None) -> int:
        """Run the machine, and return how many frames ended."""
        machine, start = self.machine, self.machine.frames
        self._stopped_to_hold = False
        try:
            reached = machine.advance(frames, until=until) and not callable(until)
        except zxplug.OutputError as problem:
            failed = self._failed_outputs
            if failed is None or str(problem) in map(str, failed):  # a repeat: the writer did not stop
                raise
            failed.append(problem)
        else:
            self.done = self.done or reached or (machine.stopped and not self._stopped_to_hold)
            if not machine.stopped:
                return frames or 0
        return min(max(machine.frames - start, 0), frames or 0)
