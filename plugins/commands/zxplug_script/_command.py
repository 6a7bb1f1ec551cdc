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
@click.option(
    "--input", metavar="N=FILE", multiple=True, help="Serve INPUT #N and INKEY$#N from a text file."
)
@click.option("--output", metavar="N=FILE", multiple=True, help="Send PRINT #N and LIST #N to a text file.")
@click.pass_context
def basic(context: click.Context, /, file: str, **options: Any) -> None:
    """Run a BASIC listing or tape like a script.

    PRINT goes to standard output, and INPUT and INKEY$ read standard input. The exit status is 0 after the
    reports "0 OK" and "9 STOP statement", and 1 after any other.
    """
    words = ["--frontend=script"]
    for option in context.command.params:
        value = options.get(option.name or "")
        if value is True:
            words.append(option.opts[0])
        elif value is not None and value is not False:
            words += [f"{option.opts[0]}={each}" for each in (value if option.multiple else [value])]
    commands = context.find_root().command
    assert isinstance(commands, click.Group)
    run = commands.commands["run"]
    with run.make_context("basic", [*words, "--", file], parent=context.parent) as run_context:
        run.invoke(run_context)
