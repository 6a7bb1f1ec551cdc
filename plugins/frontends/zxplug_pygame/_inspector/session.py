"""What the panel does to the machine: steps, going back, and the user's breakpoints."""

import contextlib
import re
from collections.abc import Callable, Iterator
from typing import Any

import zxplug
from zxplug_debug import Access, Breakpoint, PendingStep, StepKind
from zxplug_pygame._dialogs.line import LineDialog
from zxplug_pygame._inspector.inspector import Host

_FRAMES_AT_ONCE = 5  # a step that takes longer goes on at the machine's own speed
_BREAKPOINT = re.compile(
    r"(?:line\s*(?P<line>\d+)(?::(?P<statement>\d+))?|(?P<place>.+?))(?:\s+if\s+(?P<when>.+))?", re.IGNORECASE
)


class Session:
    """The panel's debugging. It keeps the machine's history until `close`."""

    def __init__(self, host: Host, breakpoints: list[dict[str, Any]]) -> None:
        self.host = host
        self.machine = host.machine
        self.debug = host.machine.debug
        self.into_interrupts = False
        self._playback = host.playback
        self._step: PendingStep | None = None
        self._breakpoints: dict[Breakpoint, dict[str, Any]] = {}  # with the arguments that made each
        self._handles = [self.debug.history(), self.machine.on_jump(self._give_up_step, lambda: None)]
        for arguments in breakpoints:
            with self._playback.reporting():  # a label may have gone since
                self.add_breakpoint(**arguments)

    def close(self) -> list[dict[str, Any]]:
        """Take the user's breakpoints out of the machine, and return what is needed to set them again."""
        standing = [self._breakpoints[each] for each in self.debug.breakpoints if each in self._breakpoints]
        for breakpoint in self._breakpoints:
            breakpoint.remove()
        for handle in self._handles:
            handle.remove()
        return standing

    @property
    def stepping(self) -> bool:
        """Whether a long step is under way."""
        return self._step is not None

    @property
    def at_rest(self) -> bool:
        return bool(self._playback.paused or self._playback.hold) and not self.stepping

    def ask(self, title: str, advice: str, answer: Callable[[str], object]) -> None:
        self.host.open_dialog(LineDialog(title, advice, answer))

    # Moving

    def step(self, kind: StepKind) -> None:
        """While the machine is running, a step of one instruction only stops it, to show where it is."""
        only_pause = kind in ("instruction", "over") and not self._playback.paused
        if not self.stepping:  # a key that repeats must not cut a long step short
            with self._moving():
                if not only_pause:
                    self._run_step(
                        self.debug.begin_step(kind, into_interrupts=self.into_interrupts), _FRAMES_AT_ONCE
                    )

    def continue_step(self) -> None:
        """Run a long step for another frame. The pause key ends it where it is."""
        step, self._step = self._step, None
        if step is not None and self._playback.paused and not self._playback.hold:
            self.host.give_input()
            self._run_step(step, 1)
        elif step is not None:
            self._playback.paused = True

    def step_back(self) -> None:
        with self._moving():
            self.debug.step_back(into_interrupts=self.into_interrupts)

    def back_to_write(self, address: int, bank: str | None) -> Access:
        with self._moving():
            return self.debug.back_to_write(address, bank=bank)

    def show_change(self) -> None:
        """Make a poke to the screen visible, though the beam is standing still."""
        self._playback.stepped = self._playback.paused

    def _run_step(self, step: PendingStep, frames: int) -> None:
        self._step = None if step.run(frames) else step

    def _give_up_step(self) -> None:
        self._step = None

    @contextlib.contextmanager
    def _moving(self) -> Iterator[None]:
        if reason := self._playback.hold:
            raise zxplug.Error(f"The machine is paused: {reason}")
        self._step = None
        self._playback.paused = self._playback.stepped = True
        self._playback.clear_error()
        yield

    # Breakpoints

    def add_breakpoint(self, **arguments: Any) -> None:
        self._breakpoints[self.debug.add_breakpoint(**arguments)] = arguments

    def ask_for_breakpoint(self) -> None:
        advice = (
            "A routine's name, an address such as $8000, or line 20. It may have a condition: CLS if a = 5"
        )
        self.ask("Break at", advice, self._add_typed_breakpoint)

    def _add_typed_breakpoint(self, text: str) -> None:
        parts = _BREAKPOINT.fullmatch(text)
        assert parts is not None  # any line of text is at least a place
        line, statement = parts["line"] and int(parts["line"]), int(parts["statement"] or 1)
        self.add_breakpoint(place=parts["place"], line=line, statement=statement, when=parts["when"])

    def toggle_breakpoint(self, standing: list[Breakpoint], **arguments: Any) -> None:
        """Remove the `standing` breakpoints, which are those at one place. If there are none, add one."""
        for breakpoint in standing:
            breakpoint.remove()
        if not standing:
            self.add_breakpoint(**arguments)
