"""`zxplug explain EXPRESSION`: how the ROM arrives at a result, from a real run of its code.

explanation = explain("1/2-.5")
print(explanation.text())
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    import click

    from zxplug_explain._explaining import explain
    from zxplug_explain._steps import BitRow, Explanation, Step
else:
    __getattr__ = zxplug.lazy_imports(
        __name__, {"._explaining": ["explain"], "._steps": ["BitRow", "Explanation", "Step"]}
    )

__all__ = ["BitRow", "Explanation", "Plugin", "Step", "explain"]


class Plugin:
    """The command `zxplug explain`."""

    after = ("cpu", "routines", "basic")

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_commands(self) -> "Iterable[click.Command]":
        from zxplug_explain._command import explain_command

        return [explain_command]
