"""Runs the job: makes sure that the program starts, and turns its last report into an exit status."""

import contextlib
import sys
from typing import NoReturn

import click

import zxplug
from zxplug_cli import Job
from zxplug_routines import Call, Report, Routines, rom48
from zxplug_script._input import Input, basic_of
from zxplug_script._output import DIRECT_COMMAND, Output
from zxplug_script._stdin import StandardInput
from zxplug_spectrum import sysvars

_FAILED, _BAD_INPUT = 1, 2
_SUCCESSES = ("0", "9")  # OK and STOP
_IDLE_FRAMES = 10  # longer than the editor takes to notice a key that has been typed
_SILENT_FRAMES = 250  # longer than the deck takes to notice a loader


def run_script(job: Job, gives_keys: bool) -> None:
    """Run the job to the program's end. On any failure, print the cause on standard error and exit."""
    machine = job.machine
    routines = machine.device(Routines)
    if not routines.rom_banks:
        _exit(job, _BAD_INPUT, f"scripts run in Sinclair BASIC, and {machine.name} has another ROM")
    stdin, output = StandardInput(machine, gives_keys), Output(machine)
    script = _Script(machine, stdin, output)
    with contextlib.ExitStack() as cleanup:  # each is done even if another fails
        for finish in (output.lower.finish, output.upper.finish, stdin.close):
            cleanup.callback(finish)
        job.run()
    if script.failure is not None:
        _exit(job, *script.failure)
    if not machine.stopped and job.until is None:
        _exit(job, _FAILED, f"still running after {job.frames} frames")


def _exit(job: Job, status: int, message: str) -> NoReturn:
    print(zxplug.printable(f"zxplug: {job.file or job.machine.name}: {message}"), file=sys.stderr)
    raise click.exceptions.Exit(status)


class _Script:
    def __init__(self, machine: zxplug.Machine, stdin: StandardInput, output: Output) -> None:
        self.failure: tuple[int, str] | None = None
        self._machine = machine
        self._output = output
        self._basic = basic_of(machine)
        self._started = False
        self._asked_to_start = False
        self._idle_frames = 0
        self._silent_frames: int | None = None  # None unless the ROM is loading
        Input(machine, stdin, output, self._end)
        routines = machine.device(Routines)
        self._first_line = routines.hook(rom48()["LINE-USE"], self._note_start, verify=False)
        routines.hook(rom48()["MAIN-4"], self._report, verify=False)
        routines.hook(rom48()["LD-BYTES"], self._note_loading, verify=False)
        if routines.editor_banks:  # stop at NEW, or the menu would be taken for the program's output
            routines.hook("NEW-128", lambda call: self._stop(None), verify=False)
        machine.on_frame_end(self._check_progress)

    def _note_start(self, call: Call) -> None:
        self._started = True
        self._first_line.remove()

    def _note_loading(self, call: Call) -> None:
        def loaded(call: Call) -> None:
            self._silent_frames = None

        self._silent_frames = 0
        call.on_return(loaded)

    def _report(self, call: Call) -> None:
        report = Report.from_err_nr(
            call.memory[sysvars.ERR_NR], basic128=call.address != rom48()["MAIN-4"].address
        )
        # A LOAD that has gone well, of a program that does not start by itself, is not the end.
        if report.code != "0" or call.memory.word(sysvars.PPC) != DIRECT_COMMAND:
            self._end(report)

    def _end(self, report: Report) -> None:
        memory = self._machine.memory
        line = memory.word(sysvars.PPC)
        place = "" if line == DIRECT_COMMAND else f", {line}:{memory[sysvars.SUBPPC]}"
        self._stop(None if report.code in _SUCCESSES else (_FAILED, f"{report}{place}"))

    def _stop(self, failure: tuple[int, str] | None) -> None:
        self.failure = failure
        self._machine.stop()

    def _check_progress(self) -> None:
        machine = self._machine
        self._output.upper.stream.flush()
        if self._silent_frames is not None:
            playing = "tape" in machine.devices and machine.tape.playing
            self._silent_frames = 0 if playing else self._silent_frames + 1
            if self._silent_frames > _SILENT_FRAMES:
                no_more = (_FAILED, "LOAD is waiting, and there is no more tape")
                self._stop(no_more if self._started else (_BAD_INPUT, "no BASIC program loads from it"))
        idle = self._basic.waiting and not machine.keyboard.typing
        self._idle_frames = self._idle_frames + 1 if idle else 0
        if self._idle_frames == _IDLE_FRAMES:
            self._start_or_leave()

    def _start_or_leave(self) -> None:
        if self._started:  # the program ended with NEW
            self._stop(None)
        elif self._asked_to_start or not self._basic.program.code:
            self._stop((_BAD_INPUT, "holds no BASIC program to run"))
        else:
            self._asked_to_start = True
            self._basic.enter("CLS : RESTORE : GO TO 0")  # RUN would clear variables saved with it
