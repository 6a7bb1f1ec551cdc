"""`zxplug run`."""

import contextlib
import os
import re
import warnings
from collections.abc import Sequence
from functools import partial

import click

from zxplug import _discovery
from zxplug._errors import Error, LimitReached, require_int, suggest
from zxplug._formats import Formats, MediaFile
from zxplug._job import Job
from zxplug._machine import MAX_FRAMES, Machine
from zxplug._settings import Typed

DEFAULT_MACHINE = "zx48"
_HEADLESS = "headless"
_UNATTENDED_FRAMES = 250  # a run that must produce output, and was given no end, ends after these


class RunFailed(Error):
    """The input was accepted, and the run itself went wrong."""


def assemble(
    name: str | None, plugins: Sequence[str], settings: Sequence[str], media: MediaFile | None = None
) -> Machine:
    """With no name, the machine that `media` asks for; the user's settings have the last word."""
    values: dict[str, object] = {}
    if name is None and media is not None:
        # Loading reports whatever is wrong, and may know formats that only --plugin adds.
        with contextlib.suppress(Error), warnings.catch_warnings(action="ignore"):
            formats = Formats(_discovery.collect("zxplug_formats"))
            _, media = formats.open(media)
            name = formats.machine_for(media)
            values.update(formats.settings_for(media))
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise Error(f"--set: {setting!r} must have the form PLUGIN.KEY=VALUE")
        values[key.strip()] = Typed(value.strip())
    return Machine.from_config(DEFAULT_MACHINE if name is None else name, plugins, values)


@click.command()
@click.argument("file", required=False)
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, what FILE needs, or zx48.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
@click.option("--frontend", metavar="NAME", help="The plugin that shows the machine.")
@click.option("--headless", is_flag=True, help="No window and no pacing.")
@click.option("--type", "typed", metavar="TEXT", default="", help="Type this after loading; \\n is ENTER.")
@click.option("--frames", type=click.IntRange(0), metavar="N", help="End N frames after loading and typing.")
@click.option("--until", metavar="ADDRESS|SYMBOL", help="End when the processor gets here.")
@click.option("--text", is_flag=True, help="Print the screen at the end.")
@click.option("--screenshot", metavar="PNG", help="Save the picture at the end.")
@click.option("--wav", metavar="FILE", help="Record the sound.")
@click.option("--save", metavar="FILE", help="Save at the end, in the format that the extension names.")
def run(
    file: str | None,
    name: str | None,
    plugins: tuple[str, ...],
    settings: tuple[str, ...],
    frontend: str | None,
    headless: bool,
    typed: str,
    frames: int | None,
    until: str | None,
    text: bool,
    screenshot: str | None,
    wav: str | None,
    save: str | None,
) -> None:
    """Run a machine, with FILE loaded if one is given."""
    if headless and frontend not in (None, _HEADLESS):
        raise click.UsageError("Give --frontend or --headless, not both.")
    require_int("--frames", frames or 0, 0, MAX_FRAMES)
    media = None if file is None else MediaFile.read(file)
    frontend = _HEADLESS if headless else frontend
    if frontend is not None and frontend in _discovery.installed():
        plugins = (*plugins, frontend)
    with contextlib.ExitStack() as cleanup:
        machine = cleanup.enter_context(assemble(name, plugins, settings, media))
        frontend = _choose_frontend(machine, frontend)
        _check_outputs(machine, text, screenshot, wav, save)
        if media is not None:
            machine.load(media)
        job = Job(machine, file=file, text=_unescape(typed), frames=frames, until=_parse_address(until))
        if name is None and frames is None and until is None and not wav:
            job._prepare = partial(_loaded, plugins, settings)
        if wav:
            cleanup.enter_context(machine.audio.record_wav(wav))
        failure: Exception | None = None
        try:
            shown = frontend != _HEADLESS and _show(machine, frontend, job)
            while job._successor is not None:
                job = job._successor
                previous, machine = machine, cleanup.enter_context(job.machine)
                previous.close()
                shown = _show(machine, frontend, job)
            if not shown:
                text = text or (frontend != _HEADLESS and "screen" in machine.devices)
                if frames is None and until is None and (text or screenshot or wav or save):
                    job.frames = _UNATTENDED_FRAMES
                elif frames is None and until is None and "screen" in machine.devices:
                    click.echo("zxplug: no --frames or --until, so running until Ctrl-C", err=True)
                if not _show(machine, _HEADLESS, job):
                    job.run()
        except Exception as problem:  # the outputs show how far it got
            notes = "".join(f" ({note})" for note in getattr(problem, "__notes__", ()))
            refused = isinstance(problem, Error) and not isinstance(problem, LimitReached)
            failure = RunFailed(f"{problem}{notes}") if refused else problem
        if text:
            click.echo(machine.screen.text())
        if screenshot:
            machine.screen.save(screenshot, still=until is not None)
        if save:
            machine.save(save)
    if failure is not None:
        raise failure


def _loaded(plugins: Sequence[str], settings: Sequence[str], media: MediaFile) -> Machine:
    with contextlib.ExitStack() as cleanup:
        machine = cleanup.enter_context(assemble(None, plugins, settings, media))
        machine.load(media)
        cleanup.pop_all()
    return machine


def _show(machine: Machine, frontend: str, job: Job) -> bool:
    present = frontend in machine._plugins.implementing("zxplug_frontend")
    return (
        present and machine._plugins.call(frontend, "zxplug_frontend", machine=machine, job=job) is not False
    )


def _choose_frontend(machine: Machine, wanted: str | None) -> str:
    present = [name for name in machine._parts if name in machine._plugins.implementing("zxplug_frontend")]
    if wanted is None:
        return present[-1] if present else _HEADLESS
    if wanted not in present and wanted != _HEADLESS:
        installed = [
            n for n, plugin in _discovery.working_plugins().items() if hasattr(plugin, "zxplug_frontend")
        ]
        raise Error(f"--frontend: no frontend is named {wanted!r}{suggest(wanted, [*present, *installed])}")
    return wanted


def _check_outputs(
    machine: Machine, text: bool, screenshot: str | None, wav: str | None, save: str | None
) -> None:
    """Refuse now what would otherwise fail after a long run."""
    for option, given, device in (
        ("text", text, "screen"),
        ("screenshot", screenshot, "screen"),
        ("wav", wav, "audio"),
    ):
        if given and device not in machine.devices:
            raise Error(f"--{option}: {machine.name} has no {device}")
    if save:
        machine.formats.for_saving(save)
    for path in (screenshot, wav, save):
        if path and not os.path.isdir(os.path.dirname(path) or "."):
            raise Error(f"{path}: cannot write: no such folder")
        if path and os.path.isdir(path):
            raise Error(f"{path}: cannot write: it is a folder")
    if screenshot and not screenshot.lower().endswith(".png"):  # only the screen knows what else it can write
        import tempfile  # here, to keep it out of every start-up

        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            machine.screen.save(os.path.basename(screenshot))


def _unescape(text: str) -> str:
    return re.sub(r"\\([n\\])", lambda match: "\n" if match[1] == "n" else "\\", text)


def _parse_address(text: str | None) -> int | str | None:
    if text is None:
        return None
    if match := re.fullmatch(r"(?:0[xX]|[$#])([0-9A-Fa-f]+)", text):
        return int(match[1], 16)
    return int(text) if text.isdecimal() else text
