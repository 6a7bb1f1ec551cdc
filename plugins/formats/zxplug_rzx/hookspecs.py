"""The hook that `rzx` calls."""

import zxplug

__all__ = ["zxplug_explain_lost_step"]


@zxplug.hookspec
def zxplug_explain_lost_step(machine: zxplug.Machine) -> str | None:
    """A playback has lost step. If the plugin may be the cause, return a clause that says what to do.

    Called in plugin order, perhaps in mid-instruction. Each answer is added to the `LostStep` message.
    """
