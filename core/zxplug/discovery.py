"""What is installed, for tools that list or choose things before there is a machine."""

import contextlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from zxplug._assembly import machine_file, settings, sources
from zxplug._assembly.plugins import Plugins
from zxplug._lazy import lazy_imports

if TYPE_CHECKING:
    from zxplug_files import formats
else:
    __getattr__ = lazy_imports(__name__, {"zxplug_files": ["formats"]})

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
        # A broken plugin breaks only the machines that name it; `zxplug plugins` shows why.
        with contextlib.suppress(Exception):
            plugins[name] = load(name)
    return Plugins(plugins, _skip_broken=True)


def machines() -> dict[str, str]:
    """The built-in machines' descriptions, by name."""
    return {name: machine_file.read_config(name).description for name in machine_file.builtin_machines()}


def settings_of(plugin: object) -> "dict[str, tuple[attrs.Attribute[Any], str]]":
    """Each of a plugin's settings: its attrs field, and its type in words."""
    cls = getattr(plugin, "Settings", object)
    fields = settings.settings_fields(cls) if attrs.has(cls) else {}
    return {key: (field, settings.describe_type(field.type)) for key, field in fields.items()}
