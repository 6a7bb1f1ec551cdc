"""The steps that every command takes to run a file: assemble a machine, check the flags, load, and finish."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import zxplug
from zxplug_cli._job import Job
from zxplug_cli._options import Flags, Option, built_in_options, find_flags, fit_to, options_of, usual_options
from zxplug_cli._recipe import HEADLESS, Recipe, parse_settings


def prepare(
    name: str | None,
    plugins: Iterable[object] = (),
    settings: Iterable[str] | Mapping[str, Any] = (),
    media: zxplug.MediaFile | None = None,
    flags: Mapping[str, Any] | None = None,
) -> "Launch":
    """As `assemble`, for a headless run with the flags of plugins, such as `{"--fast": True}`."""
    recipe = Recipe(name, tuple(plugins), parse_settings(settings), HEADLESS)
    found, recipe = find_flags(flags or {}, recipe)
    return Launch(recipe, found, media)


class Launch:
    """A machine that is ready for its file, with its flags checked. The caller closes `machine`."""

    def __init__(self, recipe: Recipe, flags: Flags, media: zxplug.MediaFile | None) -> None:
        self._recipe = recipe = recipe.with_flags(option for option, _ in flags)
        self._media = media
        self._contexts: list[contextlib.AbstractContextManager[Any]] = []
        self._choice, plan = recipe.choose(media)
        self.machine, self._frontend = recipe.assemble(plan)
        with contextlib.ExitStack() as undo:
            undo.enter_context(self.machine)
            own = built_in_options() + options_of(self.machine.plugins)
            self._flags = [(fit_to(self.machine, option, own), value) for option, value in flags]
            _check(self.machine, self._flags)
            undo.pop_all()

    def start(self, frames: int | None = None, until: int | str | None = None) -> Job:
        """Load the file, and call each flag's `during`. The caller then begins the job and runs it."""
        job = load(self.machine, self._media, frames, until)
        job.named_machine, job.choice = self._recipe.name, self._choice
        repeatable: Flags = []  # a context manager is entered only once
        job._repeat_flags = partial(self._repeat_flags, job, repeatable)
        with contextlib.ExitStack() as undo:
            for option, value in self._flags:
                started = _call(self.machine, option.during, job, value)
                if isinstance(started, contextlib.AbstractContextManager):
                    undo.enter_context(started)
                    self._contexts.append(started)
                else:
                    repeatable.append((option, value))
            undo.pop_all()
        return job

    def _repeat_flags(self, job: Job, flags: Flags, plugin: str) -> None:
        values = {option.flag: value for option, value in flags if option.plugin == plugin}
        for option in options_of(job.machine.plugins):
            if option.plugin == plugin and option.flag in values:
                _call(job.machine, option.during, job, values[option.flag])

    def endings(self, job: Job) -> Iterator[Callable[[], object]]:
        """The functions that finish each flag's work after the run. Call them all, even if one fails."""
        yield from (partial(context.__exit__, None, None, None) for context in reversed(self._contexts))
        yield from (partial(_finish, job, option, value) for option, value in self._flags)

    def _add_flags_for_a_failed_frontend(self, machine: zxplug.Machine) -> None:
        """Turn on the `when_unseen` switches, which show the result of a run that has no window after all."""
        own = options_of(machine.plugins)
        for option in own + usual_options():
            if option.when_unseen and option.flag not in [given.flag for given, _ in self._flags]:
                with contextlib.suppress(zxplug.Error):  # the user did not ask for it
                    flag = fit_to(machine, option, own), True
                    _check(machine, [flag])
                    self._flags.append(flag)


def load(
    machine: zxplug.Machine,
    media: zxplug.MediaFile | None,
    frames: int | None = None,
    until: int | str | None = None,
) -> Job:
    """Load the file, if there is one, and make the job that will run it."""
    unpacked = media and machine.formats.unpack(media)
    if unpacked is not None:
        machine.load(unpacked)
    job = Job(machine, file=media.name if media else None, frames=frames, until=until)
    job.media = unpacked
    return job


def _finish(job: Job, option: Option, value: Any) -> None:
    # The job may have moved to another machine, whose own plugin must then do the work.
    option = fit_to(job.machine, option, built_in_options() + options_of(job.machine.plugins))
    _call(job.machine, option.after, job, value)


def _check(machine: zxplug.Machine, flags: list[tuple[Option, Any]]) -> None:
    """Refuse now what would otherwise fail after a long run."""
    writers: dict[str, str] = {}
    for option, value in flags:
        for path in option.files_written(value):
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
