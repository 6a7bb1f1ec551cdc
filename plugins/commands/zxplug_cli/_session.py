"""One `zxplug run`, from checking its flags to writing its outputs."""

import contextlib
import os
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs

import zxplug
from zxplug_cli import _signals
from zxplug_cli._flags import usual_options
from zxplug_cli._job import Job
from zxplug_cli._options import Option, built_in_options, fit_to, options_of
from zxplug_cli._recipe import HEADLESS, Recipe
from zxplug_cli._wording import one_line, say

_UNATTENDED_FRAMES = 250  # a run that must produce output, and was given no end, ends after these


class RunFailed(Exception):
    """The input was accepted, but the run or an output went wrong, as has been said."""


class Session:
    """Making one raises whatever can be known before the run, and leaves no file behind."""

    def __init__(
        self,
        recipe: Recipe,
        flags: list[tuple[Option, Any]],
        media: zxplug.MediaFile | None,
        frames: int | None,
        until: int | str | None,
    ) -> None:
        self._recipe = recipe
        self._problems: list[BaseException] = []
        self._failed_outputs: list[zxplug.OutputError] = []
        self._next: tuple[Job, str] | None = None
        self._contexts: list[contextlib.AbstractContextManager[Any]] = []
        machine, self._frontend = recipe.shown(media)
        with contextlib.ExitStack() as undo:
            undo.enter_context(machine)
            own = built_in_options() + options_of(machine.plugins)
            self._flags = [(fit_to(machine, option, own), value) for option, value in flags]
            _check(machine, self._flags)
            if media is not None:
                machine.load(media)
            self._job = job = Job(machine, file=media.name if media else None, frames=frames, until=until)
            job.named_machine = recipe.name
            for option, value in self._flags:
                started = _call(machine, option.during, job, value)
                if isinstance(started, contextlib.AbstractContextManager):
                    undo.enter_context(started)
                    self._contexts.append(started)
            if frames is None and until is None and not self._contexts:
                job._follow = self._prepare_next
            self._begin()
            undo.pop_all()

    def run(self) -> None:
        """The outputs are written however the run ends, since they show how far it got."""
        self._attempt(self._show)
        with _signals.finishing():
            for context in reversed(self._contexts):
                self._attempt(partial(context.__exit__, None, None, None))
            for option, value in self._flags:
                self._attempt(partial(self._finish, option, value))
            self._attempt(self._job.machine.close)
            if self._next is not None:
                self._attempt(self._next[0].machine.close)
        self._report()

    def _finish(self, option: Option, value: Any) -> None:
        machine = self._job.machine  # not always the one that the flags were fitted to
        option = fit_to(machine, option, built_in_options() + options_of(machine.plugins))
        _call(machine, option.after, self._job, value)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except BaseException as problem:
            earlier = problem.__context__  # closing chains the plugins' failures together
            while isinstance(earlier, zxplug.OutputError):
                self._failed_outputs.append(earlier)
                earlier = earlier.__context__
            self._problems.append(problem)

    def _report(self) -> None:
        problems = [*self._failed_outputs, *self._problems]
        # An interrupt, a frontend's own status or a plugin's traceback.
        raised = next((problem for problem in problems if not isinstance(problem, zxplug.Error)), None)
        if isinstance(raised, SystemExit) and not raised.code and len(problems) > 1:
            problems.remove(raised)
            raised = None
        lines = {str(problem): one_line(problem) for problem in problems if problem is not raised}
        for line in lines.values():
            say(line)
        if problems:
            raise raised or RunFailed

    def _begin(self) -> None:
        frontend = self._job.machine.plugins.get(self._frontend)
        self._job.begin(headless=self._frontend == HEADLESS or getattr(frontend, "headless", False))

    def _prepare_next(self, name: str | None, media: zxplug.MediaFile | None) -> None:
        machine, frontend = attrs.evolve(self._recipe, name=name, draft=None).shown(media)
        with contextlib.ExitStack() as undo:
            undo.enter_context(machine)
            if media is not None:
                machine.load(media)
            undo.pop_all()
        job = Job(machine, file=media.name if media else None)
        job.named_machine, job.carried, job._follow = self._recipe.name, self._job.carried, self._prepare_next
        self._next = job, frontend

    def _show(self) -> None:
        while self._frontend != HEADLESS and self._call_frontend(self._frontend):
            if self._next is None:
                return
            previous = self._job.machine
            (self._job, self._frontend), self._next = self._next, None
            previous.close()
            self._begin()
        self._run_headless()

    def _call_frontend(self, name: str) -> bool:
        machine = self._job.machine
        offered = {"machine": machine, "job": self._job}
        # Not `plugins.call`, which would blame the frontend for the failures of all that it runs.
        for frontend in machine.plugins.hook.zxplug_frontend.get_hookimpls():
            if frontend.plugin_name == name:
                return frontend.function(*[offered[key] for key in frontend.argnames]) is not False
        return False

    def _run_headless(self) -> None:
        job, machine = self._job, self._job.machine
        job.headless = True
        if self._frontend != HEADLESS:
            self._turn_on_stand_ins()
        if job.frames is None and job.until is None and not job.open_ended:
            if any(option.output for option, _ in self._flags):
                job.frames = _UNATTENDED_FRAMES
            elif set(machine.plugins.implementing("zxplug_frontend")) - {HEADLESS}:
                say("no --frames or --until, so running until Ctrl-C")
        job._failed_outputs = (
            self._failed_outputs if job.frames is not None or job.until is not None else None
        )
        if not self._call_frontend(HEADLESS):
            job.run()

    def _turn_on_stand_ins(self) -> None:
        machine = self._job.machine
        own = options_of(machine.plugins)
        for option in own + usual_options():
            if option.when_unseen and option.flag not in [given.flag for given, _ in self._flags]:
                with contextlib.suppress(zxplug.Error):  # it was not asked for
                    flag = fit_to(machine, option, own), True
                    _check(machine, [flag])
                    self._flags.append(flag)


def _check(machine: zxplug.Machine, flags: list[tuple[Option, Any]]) -> None:
    """Refuse now what would otherwise fail after a long run."""
    writers: dict[str, str] = {}
    for option, value in flags:
        for path in (value if option.multiple else [value]) if option.output and option.metavar else ():
            if not path:
                raise zxplug.Error(f"{option.flag}: give the name of a file")
            zxplug.require_writable(path)
            other = writers.setdefault(os.path.realpath(path), option.flag)
            if other != option.flag and (os.path.isfile(path) or not os.path.exists(path)):
                raise zxplug.Error(f"{path}: {other} and {option.flag} cannot both write it")
        _call(machine, option.check, machine, value)


def _call(machine: zxplug.Machine, callback: Callable[..., object] | None, *given: Any) -> object:
    try:
        return callback(*given) if callback else None
    except Exception as problem:
        machine.plugins.blame(problem)
        raise
