"""Suggesting another machine in the course of a run, but only one that the file has been seen to run on."""

import contextlib
from typing import TYPE_CHECKING

import zxplug
from zxplug_spectrum import ZX48, ZX128, spectrum_of
from zxplug_trial._ports import LATCH, PagingWatch

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_trial._verdict import Trial

_MAY_NEED = "the program asked for 128K memory, but may run without it; if it does not, "
_USR_0_FLAG = "--set tape.usr0=true"


def advise(job: "Job") -> None:
    machine = job.machine
    spectrum = spectrum_of(machine)
    if spectrum is None:
        return
    if not any(tap.kind == "out" and LATCH.port & tap.mask == tap.match for tap in machine.bus.taps()):
        PagingWatch(machine, lambda: _suggest_128k(job))
    elif job.named_machine is not None and spectrum.model.has_paging and not spectrum.in_basic_rom:
        _suggest_usr0(job, spectrum.model.machine)


def _trial(job: "Job", file: zxplug.MediaFile) -> "Trial":
    from zxplug_trial._verdict import Trial

    return Trial(file, {}, may_use_usr0=_is_tape(job))


def _is_tape(job: "Job") -> bool:
    """Whether the job's file is what lies in the deck."""
    deck = job.machine.devices.get("tape")
    return bool(job.media and deck and deck.blocks and zxplug.printable(job.media.name).endswith(deck.name))


def _suggest_128k(job: "Job") -> None:
    flags = "--machine zx128"
    if job.media is not None:
        from zxplug_trial._attempt import Health
        from zxplug_trial._verdict import THOROUGH

        trial = _trial(job, job.media)
        try:
            best, mode = trial.best_mode(ZX128.machine, THOROUGH)
        except zxplug.Error:  # a 128K refuses the file, as it does a 48K's snapshot
            return
        if best.health == Health.FAILED or best.undoing.undone:
            return
        if _is_tape(job):
            plain = trial.attempt(ZX48.machine, {}, THOROUGH)
            if plain.paged_in_earnest and trial.reason_for_128k(plain, THOROUGH) is None:
                return  # the trial got as far as this paging, and found that it does no harm
        flags += f" {_USR_0_FLAG}" * bool(mode)
    shown = f"{_MAY_NEED}choose the 128K machine and open it again" if _USR_0_FLAG not in flags else None
    job.advise(f"{_MAY_NEED}try {flags}", shown)


def _suggest_usr0(job: "Job", machine: str) -> None:
    if job.media is not None and _is_tape(job):
        from zxplug_trial._verdict import MODERATE, THOROUGH

        trial = _trial(job, job.media)
        with contextlib.suppress(zxplug.Error):
            may_page = trial.effort_needed() is THOROUGH
            if may_page and trial.best_mode(machine, MODERATE)[1]:
                job.advise(
                    f"{job.machine.tape.name}: it does not run properly from 128 BASIC; try {_USR_0_FLAG}"
                )
