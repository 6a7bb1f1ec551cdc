"""The hooks with which a plugin tells the debugger's history of state that a snapshot cannot hold."""

from typing import Any

import zxplug

__all__ = ["zxplug_checkpoint", "zxplug_revisit"]


@zxplug.hookspec(wrappers=False, one_per_plugin=True)
def zxplug_checkpoint(machine: zxplug.Machine) -> Any:
    """Return the state that a replay needs, and that `zxplug_snapshot` leaves out.

    Called in plugin order, with each snapshot that the history takes. The result must compare with == and
    never change afterwards, but it need not pickle: it may hold handlers that are waiting to be called.
    """


@zxplug.hookspec(wrappers=False, one_per_plugin=True)
def zxplug_revisit(machine: zxplug.Machine, state: Any) -> None:
    """Take back what `zxplug_checkpoint` returned. Called in plugin order, after the snapshot's restore."""
