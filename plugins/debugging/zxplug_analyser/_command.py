"""`zxplug analyse`."""

from pathlib import Path

import click

import zxplug
from zxplug_analyser._page import prepare_folder
from zxplug_cli import Job, assemble

_USUAL_FRAMES = 3000  # a minute
_LOADING_FRAMES = 90_000  # half an hour of tape


@click.command("analyse")
@click.argument("file")
@click.option("--out", metavar="DIR", required=True, help="The folder to write index.html in.")
@click.option(
    "--frames",
    type=click.IntRange(1, 1 << 36),
    metavar="N",
    help=f"Run N frames. By default, all of a recording, or else {_USUAL_FRAMES:,}.",
)
@click.option("--symbols", metavar="FILE", multiple=True, help="Take names from a symbol file.")
@click.option("--type", "text", metavar="TEXT", default="", help="Type this first; \\n is ENTER.")
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, what FILE needs, or zx48.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
def command(
    file: str,
    out: str,
    frames: int | None,
    symbols: tuple[str, ...],
    text: str,
    name: str | None,
    plugins: tuple[str, ...],
    settings: tuple[str, ...],
) -> None:
    """Run FILE, and write a web page of its code, data and routines."""
    media = zxplug.MediaFile.read(file)
    with assemble(name, ("routines", "analyser", *plugins), settings, media) as machine:
        machine.load(media)
        for path in symbols:
            machine.routines.load_symbols(path)
        job = Job(machine, file=media.name, frames=frames)
        job.type(text, escaped=True)
        prepare_folder(out)
        if machine.loading:  # the loader is no part of the program
            machine.analyser.stop()
            machine.run(until=lambda: not machine.loading, frames=_LOADING_FRAMES)
            machine.analyser.start()
        job.begin(headless=True)
        if frames is None and not job.open_ended:
            job.frames = _USUAL_FRAMES
        try:
            job.run()
        finally:  # after Ctrl-C or a failure, the page shows how far the run got
            click.echo(machine.analyser.save_page(out, Path(media.name).name))
