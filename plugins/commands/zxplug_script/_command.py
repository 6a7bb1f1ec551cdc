"""The command, which is `zxplug run` with this frontend."""

from typing import Any

import click


@click.command()
@click.argument("file")
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, what FILE needs, or zx48.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
@click.option("--frames", type=click.IntRange(0), metavar="N", help="Give up N frames after loading.")
@click.option("--fast", is_flag=True, help="Run BASIC natively, with the plugin basic_accel.")
@click.pass_context
def basic(context: click.Context, /, fast: bool, **options: Any) -> None:
    """Run a BASIC listing or tape like a script.

    PRINT goes to standard output, and INPUT and INKEY$ read standard input. The exit status is 0 after the
    reports "0 OK" and "9 STOP statement", and 1 after any other.
    """
    options["plugins"] += ("basic_accel",) * fast
    commands = context.find_root().command
    assert isinstance(commands, click.Group)
    context.invoke(commands.commands["run"], frontend="script", **options)
