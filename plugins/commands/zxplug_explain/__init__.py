"""`zxplug explain EXPRESSION`: how the ROM arrives at a result, from a real run of its code.

explanation = explain("1/2-.5")
print(explanation.text())
"""

import importlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import zxplug

if TYPE_CHECKING:
    import click

    from zxplug_explain._explaining import explain
    from zxplug_explain._steps import BitRow, Explanation, Step

__all__ = ["BitRow", "Explanation", "Plugin", "Step", "explain"]


def __getattr__(name: str) -> Any:
    """Import late, since the command line imports every plugin to list the commands."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(
        importlib.import_module(f"{__name__}.{'_explaining' if name == 'explain' else '_steps'}"), name
    )


class Plugin:
    """The command `zxplug explain`."""

    after = ("cpu", "routines", "basic")

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_commands(self) -> "Iterable[click.Command]":
        from zxplug_explain._command import explain_command

        return [explain_command]
