"""What is installed, for tools that list or choose things before there is a machine."""

import contextlib
import functools
import os
from pathlib import Path
from typing import Any

import attrs

from zxplug._assembly import machine_file, marks, settings, sources
from zxplug._assembly.plugins import Plugins
from zxplug._formats import Formats

__all__ = ["formats", "installed", "load", "machines", "settings_of", "working"]


def installed() -> list[str]:
    """The names of the installed plugins. None is imported."""
    return sorted(sources.installed())


def load(source: str | os.PathLike[str]) -> Any:
    """An unattached instance of an installed plugin, or of the one in a .py file."""
    if isinstance(source, str) and not source.lower().endswith(".py"):
        return sources.instantiate(sources.import_installed(source))
    return sources.instantiate(sources.import_file(Path(source)))


def working() -> Plugins:
    """An unattached instance of each installed plugin that is not broken, which imports them all."""
    plugins = {}
    for name in sources.installed():
        # A broken one breaks only the machines that name it; `zxplug plugins` shows why.
        with contextlib.suppress(Exception):
            marks.find_hooks(name, plugin := load(name))
            plugins[name] = plugin
    return Plugins(plugins)


def formats() -> Formats:
    """The file formats of all the installed plugins."""
    return _formats(tuple(sources.installed().values()))


@functools.lru_cache(maxsize=1)
def _formats(installed: object) -> Formats:
    plugins, found = working(), []
    for name in plugins.implementing("zxplug_formats"):
        with contextlib.suppress(Exception):  # as above
            found += [each for group in plugins.call(name, "zxplug_formats") for each in group]
    return Formats(found)


def machines() -> dict[str, str]:
    """The built-in machines' descriptions, by name."""
    return {name: machine_file.read_config(name).description for name in machine_file.builtin_machines()}


def settings_of(plugin: object) -> "dict[str, tuple[attrs.Attribute[Any], str]]":
    """Each of a plugin's settings: its attrs field, and its type in words."""
    cls = getattr(plugin, "Settings", object)
    fields = settings.settings_fields(cls) if attrs.has(cls) else {}
    return {key: (field, settings.describe_type(field.type)) for key, field in fields.items()}
