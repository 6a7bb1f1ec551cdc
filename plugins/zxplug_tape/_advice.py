"""What a command tells its user about the choice of machine, and about a tape's menu."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import zxplug
from zxplug_tape._model.blocks import Control

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_tape._contents.reel import Reel

_PAGING_PORT = 0x7FFD
_ANY_PAGING_PORT = 0x80FF, 0x00FD  # OUT (0xFD),A reaches the latch too, with A as the port's high byte
_BANK_OR_SCREEN = 0x0F
_SHORT_FORMS = 0x10, 0x50  # bits 4 to 7 of the values that programs write in that way


def advise(machine: zxplug.Machine, job: Job, reel: Reel | None) -> None:
    if reel is not None:
        needs = reel.needs
        if job.named_machine is None and needs.machine == machine.name != "zx48":
            _tell(machine, job, f"{reel.name}: using {machine.name}, as {needs.reason}")
        menu = next((block.texts for block in reel.tape.blocks if block.control is Control.SELECT), None)
        if menu and job.headless:
            choices = "; ".join(f"{number} {text}" for number, text in enumerate(menu, 1))
            _tell(
                machine,
                job,
                f"{reel.name}: playing past its menu; --set tape.choice=N takes one of: {choices}",
            )
    answered = any(tap.kind == "out" and _PAGING_PORT & tap.mask == tap.match for tap in machine.bus.taps())
    if "paging" not in machine.devices and not answered:
        _watch_paging(machine, job)


def _watch_paging(machine: zxplug.Machine, job: Job) -> None:
    def written(port: int, value: int) -> None:
        meant = port == _PAGING_PORT or (port >> 8 == value and value & 0xF0 in _SHORT_FORMS)
        # 48K programs write there too, but only to ask a 128K for the memory that a 48K has.
        if meant and value & _BANK_OR_SCREEN and value != 0xFF:
            watch.remove()
            _tell(machine, job, "the program tried to page 128K memory; if it fails, try --machine zx128")

    watch = machine.bus.on_out(*_ANY_PAGING_PORT, written)


def say(line: str) -> None:
    print(f"zxplug: {zxplug.printable(line)}", file=sys.stderr)


def _tell(machine: zxplug.Machine, job: Job, line: str) -> None:
    say(line)
    if not job.headless and "ui" in machine.devices:
        machine.ui.show(line)
