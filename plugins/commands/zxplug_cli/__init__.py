"""The `zxplug` command. It knows no device: plugins bring their own commands, flags and outputs."""

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import pluggy

import zxplug
from zxplug_cli import hookspecs

if TYPE_CHECKING:
    from zxplug_cli._choice import MachineChoice
    from zxplug_cli._job import Job
    from zxplug_cli._launch import Launch, prepare
    from zxplug_cli._options import Options
    from zxplug_cli._recipe import assemble, parse_settings
    from zxplug_cli._setting_text import SettingText
    from zxplug_cli._wording import one_line

__all__ = [
    "Job",
    "Launch",
    "MachineChoice",
    "Options",
    "Plugin",
    "SettingText",
    "assemble",
    "main",
    "one_line",
    "parse_settings",
    "prepare",
]

_IMPORTED_WHEN_USED = {
    "Job": "_job",
    "Launch": "_launch",
    "MachineChoice": "_choice",
    "Options": "_options",
    "SettingText": "_setting_text",
    "assemble": "_recipe",
    "one_line": "_wording",
    "parse_settings": "_recipe",
    "prepare": "_launch",
}


if not TYPE_CHECKING:  # or a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> Any:
        """Every machine has this plugin, but one that a script makes needs none of these."""
        if name not in _IMPORTED_WHEN_USED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_IMPORTED_WHEN_USED[name]}"), name)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    from zxplug_cli import _main  # so that a frontend can name `Job` without importing click

    return _main.main(arguments)


class Plugin:
    @attrs.frozen
    class Settings:
        # The plugins, with their settings, to add whenever a frontend shows the machine.
        when_shown: dict[str, dict[str, Any]] = attrs.Factory(dict)

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)
