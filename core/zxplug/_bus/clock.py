"""The clock, the interrupt lines, and ending a run.

An exception in a handler is kept until the instruction ends, so that the machine is never left halfway
through one; `Machine.run` then raises it.
"""

from collections.abc import Callable
from typing import Any

from zxplug._errors import require_int
from zxplug.taps import Tap


class Clock:
    __slots__ = (
        "deadline", "failure", "failure_owner", "frame_start", "frame_tstates", "horizon", "inside_cycle",
        "interrupt_data", "interrupt_until", "nmi_pending", "owner", "stopping", "tstates",
    )  # fmt: skip

    def __init__(self, frame_tstates: int) -> None:
        self.frame_tstates = require_int("a frame's length", frame_tstates, 1, 1 << 30)
        self.frame_start = 0
        self.tstates = 0
        self.deadline = 0  # the processor returns at the first instruction boundary at or after this
        self.horizon = 0  # until then it need not check interrupts or the deadline; 0 makes it check now
        self.stopping = False
        self.failure: BaseException | None = None
        self.failure_owner = ""
        self.inside_cycle = False  # a device's handler or a watchpoint is running, in mid-instruction
        self.owner = ""  # the plugin that is attaching
        self.interrupt_until = 0
        self.interrupt_data = 0xFF
        self.nmi_pending = False

    def frame_position(self) -> int:
        """T-states since the frame began."""
        if not 0 <= self.tstates - self.frame_start < self.frame_tstates:
            self.frame_start = self.tstates - self.tstates % self.frame_tstates
            if self.frame_start > self.tstates:  # C rounds the other way if the clock is set below 0
                self.frame_start -= self.frame_tstates
        return self.tstates - self.frame_start

    def interrupt(self, until: int) -> None:
        """Hold the maskable interrupt line active from now until T-state `until`; 0 releases it."""
        self.interrupt_until = until
        self.horizon = 0

    def nmi(self) -> None:
        self.nmi_pending = True
        self.horizon = 0

    def cut(self, tstates: int) -> None:
        """Make the processor return by `tstates`, if it would have run longer."""
        self.deadline = min(self.deadline, tstates)
        self.horizon = min(self.horizon, tstates)

    def stop(self) -> None:
        """End the run at the next instruction boundary."""
        self.stopping = True
        self.cut(0)

    def fail(self, exception: BaseException, owner: str = "") -> None:
        """End the run at the next instruction boundary, raising `exception` in the plugin `owner`'s name."""
        if self.failure is None:
            self.failure = exception
            self.failure_owner = owner
        self.stop()

    def _call(self, tap: Tap, handler: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        outer, self.inside_cycle = self.inside_cycle, True
        try:
            return handler(*arguments)
        except BaseException as exception:
            self.fail(exception, tap.owner)
            return None
        finally:
            self.inside_cycle = outer

    def _ask(self, tap: Tap, address: int) -> int:
        """A device's answer to a read, or -1. Like `_call`, but faster: a tape loader reads very often."""
        outer, self.inside_cycle = self.inside_cycle, True
        try:
            answer = tap.handler(address) if tap.active else None
        except BaseException as exception:
            self.fail(exception, tap.owner)
            answer = None
        self.inside_cycle = outer
        if answer is None:
            return -1
        if type(answer) is int and 0 <= answer <= 0xFF:
            return answer
        what = f"the answer to a read of {'port' if tap.kind == 'in' else 'address'} 0x{address:04X}"
        checked = self._call(tap, require_int, (what, answer, 0, 0xFF))
        return -1 if checked is None else int(checked)
