"""Chooses a format for a file, and loads or saves it. Every machine has this plugin."""

import pluggy

import zxplug
from zxplug_files import hookspecs
from zxplug_files._device import Files
from zxplug_files._formats import FileFormat, Fit, Formats
from zxplug_files._formats import installed_formats as formats
from zxplug_files._media import FileWarning, MediaFile, naming
from zxplug_files._reading import read_unpacked
from zxplug_files._writing import require_writable, write_file, writing

__all__ = [
    "FileFormat",
    "FileWarning",
    "Files",
    "Fit",
    "Formats",
    "MediaFile",
    "Plugin",
    "formats",
    "naming",
    "read_unpacked",
    "require_writable",
    "write_file",
    "writing",
]


class Plugin:
    provides = ("files",)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        machine.provide("files", Files(machine))

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_reloaded(self, machine: zxplug.Machine) -> None:
        vars(machine.files).pop("formats", None)  # so that the new code is asked for its formats
