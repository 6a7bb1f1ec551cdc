"""The `zxplug` command: built-in commands, those that plugins add, and turning errors into exit codes."""

import atexit
import errno
import functools
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import click

from zxplug import _cli_list, _cli_run, _discovery, bus
from zxplug._errors import Error, LimitReached
from zxplug._files import printable
from zxplug._formats import FileWarning
from zxplug._version import __version__

_INTERRUPTED = 130  # what shells report for a process that SIGINT ended
_OUTPUT_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # no fault of the code that was writing


class _Commands(click.Group):
    @functools.cached_property
    def _added(self) -> dict[str, click.Command]:
        # Found only when needed, since it imports every installed plugin.
        return {str(c.name): c for c in _discovery.collect("zxplug_commands") if c.name not in self.commands}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands, *sorted(self._added)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command = self.commands.get(cmd_name) or self._added.get(cmd_name)
        if command is None and os.path.isfile(cmd_name):
            ctx.fail(f"No such command {cmd_name!r}. To open that file: zxplug run {cmd_name}")
        return command


@click.group("zxplug", cls=_Commands, invoke_without_command=True)
@click.help_option("-h", "--help")
@click.version_option(
    __version__,
    message=f"zxplug %(version)s ({'uncompiled' if bus.__file__.endswith('.py') else 'compiled'})",
)
@click.pass_context
def _zxplug(context: click.Context) -> None:
    """An emulator assembled from plugins. With no command, opens the default machine in a window."""
    if context.invoked_subcommand is None:
        context.invoke(_cli_run.run)


for _command in (_cli_run.run, _cli_list.info, _cli_list.plugins, _cli_list.machines):
    _zxplug.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if arguments is None:
        atexit.register(gc.freeze)  # collecting garbage on the way out would be a tenth of a short run
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the machine's signs
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("default", FileWarning)
        try:
            status = _zxplug.main(arguments, "zxplug", standalone_mode=False)
        except click.ClickException as problem:
            problem.show()
            return problem.exit_code
        except click.Abort:
            return _INTERRUPTED
        except Error as problem:
            click.echo(f"zxplug: {printable(str(problem))}", err=True)
            return 1 if isinstance(problem, LimitReached | _cli_run.RunFailed) else 2
        except OSError as problem:
            if problem.errno not in _OUTPUT_ERRORS:
                raise
            click.echo(f"zxplug: cannot write the output: {problem.strerror}", err=True)
            if arguments is None:  # or the last flush would fail again
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
    return status if isinstance(status, int) else 0


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    click.echo(f"zxplug: warning: {printable(str(message))}", err=True)
