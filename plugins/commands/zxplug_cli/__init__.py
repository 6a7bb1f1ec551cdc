"""The `zxplug` command. It knows no device: plugins bring their own commands, flags and outputs."""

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
else:
    __getattr__ = zxplug.lazy_imports(
        __name__,
        {
            "._choice": ["MachineChoice"],
            "._job": ["Job"],
            "._launch": ["Launch", "prepare"],
            "._options": ["Options"],
            "._recipe": ["assemble", "parse_settings"],
            "._setting_text": ["SettingText"],
            "._wording": ["one_line"],
        },
    )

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
