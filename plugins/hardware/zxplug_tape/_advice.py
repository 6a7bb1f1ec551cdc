"""What a command tells its user about the choice of machine, and about a tape's menu."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import zxplug
from zxplug_tape._model.blocks import Control

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_tape._contents.reel import Reel

_PAGING_PORT = 0x7FFD
_ANY_PAGING_PORT = 0x80FF, 0x00FD  # OUT (0xFD),A reaches the latch too, with A as the port's high byte
_BANK_OR_SCREEN = 0x0F
_SHORT_FORM = 0x10  # set in whatever programs write in that way, to keep the BASIC ROM
_LONGEST_TRIAL = 1000  # T-states; those of real games take under a hundred
_ROM_END = 0x4000
_RESTARTS = 0x0000, 0x11B7  # a reset, and NEW
_PAGED = "the program asked for 128K memory, but may run without it; if it does not, "


def advise(machine: zxplug.Machine, job: Job, reel: Reel | None) -> None:
    if reel is not None:
        needs = reel.needs
        if job.named_machine is None and needs.machine == machine.name != "zx48":
            line = f"{reel.name}: using {machine.name}, as {needs.reason}"
            _tell(job, line, shown=line)
        menu = next((block.texts for block in reel.tape.blocks if block.control is Control.SELECT), None)
        if menu and job.headless:
            choices = "; ".join(f"{number} {text}" for number, text in enumerate(menu, 1))
            job.tell(f"{reel.name}: playing past its menu; --set tape.choice=N takes one of: {choices}")
    answered = any(tap.kind == "out" and _PAGING_PORT & tap.mask == tap.match for tap in machine.bus.taps())
    if not answered:
        told, shown = f"{_PAGED}try --machine zx128", f"{_PAGED}choose the 128K machine and open it again"
        _PagingWatch(machine, lambda: _tell(job, told, shown))


class _PagingWatch:
    """Programs that suit both machines write to the port too: to ask for the memory that a 48K has, or to try
    another bank for a moment and see if it differs. One that stays on another bank, or resets, was written
    for a 128K, unless that is only where a series of such trials left off. It may work all the same: only its
    user can tell whether it misses what the 48K's one bank has lost.
    """

    def __init__(self, machine: zxplug.Machine, tell: Callable[[], None]) -> None:
        self._machine = machine
        self._tell = tell
        self._paged_at: int | None = None
        self._tried_at: int | None = None  # the last write of a trial
        self._handles = [machine.bus.on_out(*_ANY_PAGING_PORT, self._written)]

    def _written(self, port: int, value: int) -> None:
        machine = self._machine
        if value == 0xFF or not (port == _PAGING_PORT or (port >> 8 == value and value & _SHORT_FORM)):
            return
        self._check()
        if self._tried_at is not None and machine.tstates - self._tried_at <= _LONGEST_TRIAL:
            self._tried_at = machine.tstates
        elif not value & _BANK_OR_SCREEN:
            self._tried_at = None if self._paged_at is None else machine.tstates
            self._paged_at = None
        elif machine.cpu.pc < _ROM_END:  # BASIC's OUT
            self._conclude()
        elif self._paged_at is None:
            self._paged_at = machine.tstates
            if len(self._handles) == 1:
                self._handles += (
                    machine.on_frame_end(self._check),
                    machine.on_jump(self._forget, self._forget),
                )
                self._handles += (machine.bus.on_execute(at, self._conclude) for at in _RESTARTS)

    def _check(self) -> None:
        if self._paged_at is not None and self._machine.tstates - self._paged_at > _LONGEST_TRIAL:
            self._conclude()

    def _forget(self) -> None:
        """A reset or a load by the user is no failure of the program."""
        self._paged_at = self._tried_at = None
        while len(self._handles) > 1:
            self._handles.pop().remove()

    def _conclude(self) -> None:
        if self._handles:
            self._forget()
            self._handles.pop().remove()
            self._tell()


def say(line: str) -> None:
    print(f"zxplug: {zxplug.printable(line)}", file=sys.stderr)


def _tell(job: Job, line: str, shown: str) -> None:
    """`shown` is for somebody at a window, who gives no flags."""
    job.tell(line)
    if not job.headless and "ui" in job.machine.devices:
        job.machine.ui.show(shown)
