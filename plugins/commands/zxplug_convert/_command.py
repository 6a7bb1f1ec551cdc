"""The command's arguments."""

from typing import Any

import click


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--file", "wanted", metavar="NAME", help="Take this file from a tape; by default, the first.")
@click.option("--machine", "name", metavar="NAME|PATH", help="To load IN on; by default, what it needs.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin's formats.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
def convert(source: str, target: str, **options: Any) -> None:
    """Convert IN to the format that OUT's extension names.

    Tapes, snapshots, listings, screens and binaries convert to each other where that has a meaning, and
    screens to pictures. What OUT cannot hold is said on standard error.
    """
    from zxplug_convert._targets import convert_file

    convert_file(source, target, **options)
