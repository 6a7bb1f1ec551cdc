"""The command line."""

import re

import click


@click.command("explain", context_settings={"ignore_unknown_options": True})  # -65535-1 is no option
@click.argument("expression", nargs=-1, required=True)
@click.option("--bits", is_flag=True, help="Show every step, and the mantissas inside each in binary.")
@click.option("--json", "as_json", is_flag=True, help="Print the explanation as JSON.")
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, zx48.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
def explain_command(
    expression: tuple[str, ...],
    bits: bool,
    as_json: bool,
    name: str | None,
    plugins: tuple[str, ...],
    settings: tuple[str, ...],
) -> None:
    """Show how the ROM works out a BASIC expression.

    Each step has its five bytes, its value, the exact value, and the error in units of the last place.
    Try "1/2-.5", and then again with --plugin rom_fixes.
    """
    import json

    from zxplug_cli import assemble
    from zxplug_explain._explaining import explain

    for word in expression:
        if re.fullmatch("--[a-z][a-z-]+(=.*)?", word):
            raise click.NoSuchOption(word.partition("=")[0])
    with assemble(name, plugins, settings) as machine:
        explanation = explain(" ".join(expression), machine)
    click.echo(
        json.dumps(explanation.as_data(bits=bits), indent=2) if as_json else explanation.text(bits=bits)
    )
