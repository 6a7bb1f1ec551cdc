"""The hook with which a plugin adds a format of machine code."""

import zxplug
from zxplug_binary._device import Code

__all__ = ["zxplug_read_code"]


@zxplug.hookspec(firstresult=True)
def zxplug_read_code(file: zxplug.MediaFile) -> list[Code] | None:
    """If `file` is code in the plugin's own format, return its pieces, lowest first. Otherwise return None.

    `machine.binary` and `zxplug convert` then treat it as a binary. The first result that is not None wins.
    """
