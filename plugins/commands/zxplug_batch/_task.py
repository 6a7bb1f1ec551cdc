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
from zxplug_batch._recipe import Outcome, Recipe, Row, blank_row

_UNATTENDED_FRAMES = 250  # as for `zxplug run`
_MAX_WARNINGS = 100
_COMPANIONS = {".pok"}  # archives keep these beside their games, and they load but cannot be run


def warm_up() -> None:
    """Import now what would otherwise count against the first file's time."""
    with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
        discovery.formats()
        with zxplug.Machine.from_config() as machine:
            _screenshot(machine.screen, still=False)


def try_options(recipe: Recipe) -> tuple[str | None, list[str]]:
    """An error, if the options suit no machine that a file may ask for; and the extensions that can run."""
    errors = []
    for name in [recipe.machine] if recipe.machine else [None, *discovery.machines()]:
        machine = None
        try:
            machine = zxplug_cli.assemble(name, recipe.all_plugins, recipe.settings)
            zxplug_cli.Job(machine, until=recipe.until).type(recipe.text, escaped=True)
            others = [] if recipe.machine else discovery.formats().extensions
            return None, sorted({*machine.formats.extensions, *others} - _COMPANIONS)
        except BaseException as problem:
            errors.append(zxplug_cli.one_line(problem))
        finally:
            if machine is not None:
                with contextlib.suppress(BaseException):  # a plugin may not expect to end with nothing run
                    machine.close()
    return errors[0], []


def run_file(recipe: Recipe, file: zxplug.MediaFile) -> Outcome:
    row = blank_row(file.name)
    deadline = time.monotonic() + recipe.timeout
    screenshot = None

    def check_time() -> None:
        if time.monotonic() > deadline:
            row["error"] = row["error"] or recipe.out_of_time
            raise zxplug.LimitReached(recipe.out_of_time)

    with (
        _noting_warnings(row),
        _noting_error(row),
        zxplug_cli.assemble(recipe.machine, recipe.all_plugins, recipe.settings, file) as machine,
    ):
        row["machine"] = machine.name
        with _noting_error(row):
            with machine.on_frame_end(check_time):
                machine.load(file)
                with _noting_error(row):  # the rest of the row shows how far it got
                    _run(machine, recipe, file.name)
            row["tstates"] = machine.tstates
            if (screen := machine.devices.get("screen")) is not None:
                row["text"] = str(screen.text()) if hasattr(screen, "text") else None
                screenshot = _screenshot(screen, still=recipe.until is not None)
            for plugin, fields in machine.plugins.call_each("zxplug_results", machine=machine).items():
                with _noting_error(row):
                    _add_fields(row, plugin, fields)
    return Outcome(row, screenshot)


def _run(machine: zxplug.Machine, recipe: Recipe, name: str) -> None:
    job = zxplug_cli.Job(machine, file=name, frames=recipe.frames, until=recipe.until)
    job.named_machine = recipe.machine
    job.tell = lambda line: warnings.warn(line, zxplug.FileWarning, stacklevel=2)
    job.type(recipe.text, escaped=True)
    job.begin(headless=True)
    if job.frames is None and job.until is None and not job.open_ended:
        job.frames = _UNATTENDED_FRAMES
    job.run()


def _screenshot(screen: Any, still: bool) -> bytes:
    """With `still`, of memory as it stands: a run that ends at an address ends in mid-frame."""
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
