"""The hook with which a plugin adds file formats."""

from collections.abc import Iterable

import zxplug
from zxplug_files._formats import FileFormat

__all__ = ["zxplug_formats"]


@zxplug.hookspec(wrappers=False)
def zxplug_formats() -> Iterable[FileFormat]:
    """Return the file formats that the plugin adds. Later plugins' formats are preferred.

    Also called on a plugin that is not attached, to describe a file or to choose a machine for it.
    """
    return ()
