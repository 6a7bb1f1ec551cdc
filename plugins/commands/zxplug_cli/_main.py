"""The `zxplug` command: built-in commands, those that plugins add, and turning errors into exit codes."""

import atexit
import contextlib
import errno
import functools
import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import click

import zxplug
from zxplug import discovery
from zxplug_cli import _describe, _run, _signals
from zxplug_cli._session import RunFailed
from zxplug_cli._wording import one_line, say

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # with Python's own 700, starting up takes a tenth longer
_SIGNALLED = 128  # shells report this plus the number of the signal that ended a process
_OUTPUT_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # no fault of the code that was writing


class _Commands(click.Group):
    @functools.cached_property
    def _added(self) -> dict[str, click.Command]:
        # Found only when needed, since it imports every installed plugin.
        plugins, added = discovery.working(), dict[str, click.Command]()
        for name in plugins.implementing("zxplug_commands"):
            with contextlib.suppress(Exception):  # `zxplug plugins` shows why
                for group in plugins.call(name, "zxplug_commands"):
                    added = {str(c.name): c for c in group if c.name not in self.commands} | added
        return added

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands, *sorted(self._added)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command = self.commands.get(cmd_name) or self._added.get(cmd_name)
        if command is None and os.path.isfile(cmd_name):
            ctx.fail(
                f"No such command {cmd_name!r}. To open that file: zxplug run {zxplug.printable(cmd_name)}"
            )
        return command


@click.group(
    "zxplug",
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(
    zxplug.__version__,
    message=f"zxplug %(version)s ({'uncompiled' if zxplug.bus.__file__.endswith('.py') else 'compiled'})",
)
@click.pass_context
def _zxplug(context: click.Context) -> None:
    """An emulator assembled from plugins. With no command, opens the default machine in a window."""
    if context.invoked_subcommand is None:
        context.invoke(_run.run)


for _command in (_run.run, _describe.info, _describe.plugins, _describe.machines):
    _zxplug.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if arguments is None:
        atexit.register(gc.freeze)  # collecting garbage on the way out would be a tenth of a short run
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the machine's signs
    with warnings.catch_warnings(), _signals.as_interrupts():
        warnings.showwarning = _show_warning
        warnings.simplefilter("default", zxplug.FileWarning)
        try:
            status = _zxplug.main(arguments, "zxplug", standalone_mode=False)
        except click.ClickException as problem:
            problem.show()
            return problem.exit_code
        except (click.Abort, KeyboardInterrupt) as problem:
            cause = problem.__cause__ or problem
            return _SIGNALLED + (cause.number if isinstance(cause, _signals.Terminated) else signal.SIGINT)
        except RunFailed:
            return 1
        except zxplug.Error as problem:
            say(one_line(problem))
            return 1 if isinstance(problem, zxplug.LimitReached) else 2
        except OSError as problem:
            if problem.errno not in _OUTPUT_ERRORS:
                raise
            say(f"cannot write the output: {problem.strerror}")
            if arguments is None:  # or the last flush would fail again
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
    return status if isinstance(status, int) else 0


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    say(f"warning: {message}")
