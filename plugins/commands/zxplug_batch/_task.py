"""One file on a fresh machine. This runs in a worker's process."""

import contextlib
import io
import json
import time
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import zxplug
import zxplug_cli
from zxplug import discovery
from zxplug_batch._recipe import Outcome, Recipe, Row, Task, blank_row

_UNATTENDED_FRAMES = 250  # as for `zxplug run`
_MAX_WARNINGS = 100


def warm_up() -> None:
    """Import now what would otherwise count against the first file's time."""
    with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
        discovery.formats()
        with zxplug.Machine.from_config() as machine:
            _screenshot(machine.screen, still=False)


def try_options(recipe: Recipe) -> Outcome:
    """A row with an error if the options suit no machine, and otherwise the extensions that can be run."""
    errors = []
    for name in [recipe.machine] if recipe.machine else [None, *discovery.machines()]:
        machine = None
        try:
            machine = zxplug_cli.prepare(
                name, recipe.plugins, recipe.settings, None, recipe.all_flags
            ).machine
            zxplug_cli.Job(machine, until=recipe.until).type(recipe.text, escaped=True)
            formats = [*machine.formats, *(() if recipe.machine else discovery.formats())]
            extensions = zxplug.Formats(each for each in formats if not each.is_companion).extensions
            return Outcome({**blank_row(""), "extensions": extensions})
        except BaseException as problem:
            errors.append(zxplug_cli.one_line(problem))
        finally:
            if machine is not None:
                with contextlib.suppress(BaseException):  # a plugin may not expect to end with nothing run
                    machine.close()
    return Outcome({**blank_row("", errors[0]), "extensions": []})


class _CompanionsWantedError(Exception):
    """The file has asked for companions that the task does not have yet."""


def run_file(recipe: Recipe, task: Task) -> Outcome:
    row = blank_row(task.name)
    deadline = time.monotonic() + recipe.timeout
    screenshot = None
    wanted: dict[str, None] = {}

    def find_companion(name: str) -> zxplug.MediaFile | None:
        if name not in task.companions:
            wanted[name] = None
        return task.companions.get(name)

    def check() -> None:
        if wanted:
            raise _CompanionsWantedError
        if time.monotonic() > deadline:
            row["error"] = row["error"] or recipe.out_of_time
            raise zxplug.LimitReached(recipe.out_of_time)

    file = zxplug.MediaFile(task.name, task.data, folder=find_companion)
    with _noting_warnings(row), _noting_error(row):
        launch = zxplug_cli.prepare(recipe.machine, recipe.plugins, recipe.settings, file, recipe.all_flags)
        with launch.machine as machine, _noting_error(row):
            row["machine"] = machine.name
            with machine.on_frame_end(check):
                job = launch.start(recipe.frames, recipe.until)
                check()
                with _noting_error(row):  # the rest of the row shows how far it got
                    _run(job)
            for ending in launch.endings(job):
                with _noting_error(row):
                    ending()
            if not wanted:
                screenshot = _fill_in(row, machine, ended_at_address=recipe.until is not None)
        check()  # the last hooks count towards the limit too
    return Outcome(blank_row(task.name), wanted=tuple(wanted)) if wanted else Outcome(row, screenshot)


def _run(job: zxplug_cli.Job) -> None:
    job.tell = lambda line: warnings.warn(line, zxplug.FileWarning, stacklevel=2)
    job.begin(headless=True)
    if job.frames is None and job.until is None and not job.open_ended:
        job.frames = _UNATTENDED_FRAMES
    job.run()


def _fill_in(row: Row, machine: zxplug.Machine, ended_at_address: bool) -> bytes | None:
    """Add the machine's final state and the plugins' results to the row. Returns the screenshot."""
    row["tstates"], screenshot = machine.tstates, None
    if (screen := machine.devices.get("screen")) is not None:
        row["text"] = str(screen.text()) if hasattr(screen, "text") else None
        screenshot = _screenshot(screen, still=ended_at_address)
    with _noting_error(row):
        for plugin, fields in machine.plugins.call_each("zxplug_results", machine=machine).items():
            with _noting_error(row):
                _add_fields(row, plugin, fields)
    return screenshot


def _screenshot(screen: Any, still: bool) -> bytes:
    """A PNG of the screen. `still` draws it from memory, for a run that has ended in mid-frame."""
    from PIL import Image

    image = Image.fromarray(screen.still if still and hasattr(type(screen), "still") else screen.pixels)
    image.putpalette([level for colour in screen.palette for level in colour])
    data = io.BytesIO()
    image.save(data, "PNG")
    return data.getvalue()


def _add_fields(row: Row, plugin: str, fields: object) -> None:
    blamed = f"plugin {plugin!r}: zxplug_results"
    if fields is None:
        return
    if not isinstance(fields, Mapping):
        raise zxplug.Error(f"{blamed} must return a dict or None, not {type(fields).__name__}")
    try:
        plain = json.loads(json.dumps(fields, default=_plain, allow_nan=False))
    except (TypeError, ValueError, RecursionError) as problem:
        raise zxplug.Error(f"{blamed} returned what JSON cannot hold: {problem}") from None
    if taken := sorted(plain.keys() & row.keys()):
        raise zxplug.Error(f"{blamed} returned the field {taken[0]!r}, which the row has already")
    row.update(plain)


def _plain(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return sorted(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    raise TypeError(f"a {type(value).__name__}")


@contextlib.contextmanager
def _noting_error(row: Row) -> Iterator[None]:
    """The first failure is the row's error, even a hook's `sys.exit`."""
    try:
        yield
    except BaseException as problem:
        row["error"] = row["error"] or zxplug_cli.one_line(problem)


@contextlib.contextmanager
def _noting_warnings(row: Row) -> Iterator[None]:
    def note(message: Warning | str, *where: Any, **more: Any) -> None:
        if len(row["warnings"]) < _MAX_WARNINGS:
            row["warnings"].append(zxplug.printable(str(message)))

    with warnings.catch_warnings(action="default", category=zxplug.FileWarning):
        warnings.showwarning = note
        yield
