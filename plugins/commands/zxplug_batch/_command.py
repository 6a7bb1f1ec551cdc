"""`zxplug batch`."""

import itertools
import os
from typing import Any

import click

import zxplug
from zxplug_batch import run_batch
from zxplug_cli.flags import WithPluginFlags, given_flags

_FAILURES_SHOWN = 5


class _Command(WithPluginFlags):
    takes_outputs = False  # every file's run would write to the same place


@click.command(cls=_Command)
@click.argument("paths", metavar="FILES_OR_FOLDERS...", nargs=-1, required=True)
@click.option("--out", metavar="DIR", required=True, help="For results.jsonl, screenshots and index.html.")
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, what each file needs, or zx48.")
@click.option("--plugin", "plugins", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
@click.option("--type", "text", metavar="TEXT", default="", help="Type this after loading; \\n is ENTER.")
@click.option("--frames", type=click.IntRange(0), metavar="N", help="End N frames after loading and typing.")
@click.option("--until", metavar="ADDRESS|SYMBOL", help="End when the processor gets here.")
@click.option(
    "--timeout", type=float, metavar="SECONDS", default=60, help="Each file's limit; by default 60."
)
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Files at once; by default, one a core.")
@click.option("--scheduler", metavar="tcp://HOST:PORT", help="Run on this Dask cluster.")
@click.option("--retry", is_flag=True, help="Run the files that failed again.")
@click.option("--overwrite", is_flag=True, help="Discard the results in DIR and start again.")
@click.pass_context
def batch(context: click.Context, /, name: str | None, **options: Any) -> int:
    """Run many files, each on a fresh machine.

    Each gets a row in DIR/results.jsonl and a screenshot. Run again, it skips what is done. The exit status
    is 1 if any file failed.
    """
    try:
        summary = run_batch(machine=name, flags=given_flags(context), progress=True, **options)
    except KeyboardInterrupt:
        click.echo("zxplug: interrupted; run it again, without --overwrite, to carry on", err=True)
        raise
    failures = (row for row in summary.rows() if row["error"] is not None)
    for row in itertools.islice(failures, min(summary.failed, _FAILURES_SHOWN)):
        cause = row["error"].removeprefix(f"{row['file']}: ")
        click.echo(zxplug.printable(f"zxplug: {row['file']}: {cause}"), err=True)
    where = " and ".join(os.path.join(summary.folder, name) for name in ("results.jsonl", "index.html"))
    click.echo(zxplug.printable(f"{summary}: see {where}"))
    return int(summary.failed > 0)
