"""Chooses a format for a file, and loads or saves it. Every machine has this plugin."""

import contextlib
import functools

import zxplug
from zxplug import discovery
from zxplug_files._device import Files
from zxplug_files._formats import FileFormat, FileWarning, Fit, Formats, MediaFile

__all__ = ["FileFormat", "FileWarning", "Files", "Fit", "Formats", "MediaFile", "Plugin", "formats"]


def formats() -> Formats:
    """The file formats of all the installed plugins, for a tool that has no machine yet."""
    return _formats_of(tuple(discovery.installed()))


@functools.lru_cache(maxsize=1)
def _formats_of(installed: tuple[str, ...]) -> Formats:
    plugins, found = discovery.working(), []
    for name in plugins.implementing("zxplug_formats"):
        with contextlib.suppress(Exception):  # a broken plugin breaks only the machines that name it
            found += [each for group in plugins.call(name, "zxplug_formats") for each in group]
    return Formats(found)


class Plugin:
    provides = ("files",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        machine.provide("files", Files(machine))
