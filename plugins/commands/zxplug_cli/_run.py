"""`zxplug run`."""

import click

import zxplug
from zxplug_cli._recipe import HEADLESS, Recipe, parse_settings
from zxplug_cli._session import Session
from zxplug_cli.flags import WithPluginFlags, _draft_plan, _given_options

_MOST_FRAMES = 1 << 36


@click.command(cls=WithPluginFlags)
@click.argument("file", required=False)
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, what FILE needs, or zx48.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
@click.option("--frontend", metavar="NAME", help="The plugin that shows the machine.")
@click.option("--headless", is_flag=True, help="No window and no pacing.")
@click.option("--frames", type=click.IntRange(0), metavar="N", help="End N frames after loading and typing.")
@click.option("--until", metavar="ADDRESS|SYMBOL", help="End when the processor gets here.")
@click.pass_context
def run(
    context: click.Context,
    file: str | None,
    name: str | None,
    plugins: tuple[str, ...],
    settings: tuple[str, ...],
    frontend: str | None,
    headless: bool,
    frames: int | None,
    until: str | None,
) -> None:
    """Run a machine, with FILE loaded if one is given."""
    if headless and frontend not in (None, HEADLESS):
        raise click.UsageError("Give --frontend or --headless, not both.")
    zxplug.require_int("--frames", frames or 0, 0, _MOST_FRAMES)
    frontend = HEADLESS if headless else frontend
    recipe = Recipe(name, plugins, parse_settings(settings), frontend, _draft_plan(context))
    media = None if file is None else recipe.read(file)
    address = None if until is None else zxplug.parse_address(until)
    Session(recipe, _given_options(context), media, frames, until if address is None else address).run()
