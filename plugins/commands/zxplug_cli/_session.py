"""One `zxplug run`, from checking its flags to writing its outputs."""

import contextlib
from collections.abc import Callable

import attrs

import zxplug
from zxplug_cli import _signals
from zxplug_cli._job import Job
from zxplug_cli._launch import Launch, load
from zxplug_cli._options import Flags
from zxplug_cli._recipe import HEADLESS, Recipe
from zxplug_cli._wording import one_line, say

_UNATTENDED_FRAMES = 250  # a run that must produce output, and was given no end, ends after these


class RunFailed(Exception):
    """The input was accepted, but the run or an output failed. The cause has been printed already."""


class Session:
    """One run. The constructor raises any error that can be known in advance, before writing a file."""

    def __init__(
        self,
        recipe: Recipe,
        flags: Flags,
        media: zxplug.MediaFile | None,
        frames: int | None,
        until: int | str | None,
    ) -> None:
        self._problems: list[BaseException] = []
        self._failed_outputs: list[zxplug.OutputError] = []
        self._next: tuple[Job, str] | None = None  # the job that will follow this one, and its frontend
        self._launch = launch = Launch(recipe, flags, media)
        self._recipe, self._frontend = attrs.evolve(launch._recipe, draft=None), launch._frontend
        with contextlib.ExitStack() as undo:
            undo.enter_context(launch.machine)
            self._job = launch.start(frames, until)
            for context in launch._contexts:
                undo.push(context)
            if frames is None and until is None and not launch._contexts:
                self._job._follow = self._prepare_next
            self._begin()
            undo.pop_all()

    def run(self) -> None:
        """Run the job. The outputs are written however it ends, since they show how far it got."""
        self._attempt(self._show)
        with _signals.finishing():
            for ending in self._launch.endings(self._job):
                self._attempt(ending)
            self._attempt(self._job.machine.close)
            if self._next is not None:
                self._attempt(self._next[0].machine.close)
        self._report()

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

    def _prepare_next(self, name: str | None, media: zxplug.MediaFile | None) -> bool:
        """Make a job on the machine `name`, or on the one that `media` needs. False if this one will do."""
        recipe = attrs.evolve(self._recipe, name=name)
        choice, plan = recipe.choose(media)
        if media is not None and self._job._suits(choice):
            self._job._keep_for(media, choice)
            return False
        machine, frontend = recipe.assemble(plan)
        with contextlib.ExitStack() as undo:
            undo.enter_context(machine)
            job = load(machine, media)
            undo.pop_all()
        job.named_machine, job.choice = self._recipe.name, choice
        job.carried, job._follow = self._job.carried, self._prepare_next
        self._next = job, frontend
        return True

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
            self._launch._add_flags_for_a_failed_frontend(machine)
        if job.frames is None and job.until is None and not job.open_ended:
            if any(option.output for option, _ in self._launch._flags):
                job.frames = _UNATTENDED_FRAMES
            elif set(machine.plugins.implementing("zxplug_frontend")) - {HEADLESS}:
                say("no --frames or --until, so running until Ctrl-C")
        if job.frames is not None or job.until is not None:
            job._failed_outputs = self._failed_outputs
        if not self._call_frontend(HEADLESS):
            job.run()
