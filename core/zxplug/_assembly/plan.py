"""From a machine file and the caller's additions to plugins with checked settings."""

import os
import types
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from zxplug._assembly import sources
from zxplug._assembly.machine_file import BUILTIN_FOLDER, Config, Origin, Table, read_config
from zxplug._assembly.plugins import Part, Plugins, declared
from zxplug._errors import Error, suggest
from zxplug._files import require_path

_ADDED_BY_A_PLUGIN = Origin("", BUILTIN_FOLDER)


@attrs.frozen
class Clock:
    hz: int = attrs.field(
        default=3_500_000, validator=[attrs.validators.ge(1000), attrs.validators.le(10**9)]
    )
    frame_tstates: int = attrs.field(
        default=70_000, validator=[attrs.validators.ge(100), attrs.validators.le(10_000_000)]
    )


class Plan:
    """A machine that is not assembled yet: its plugins are imported, and their settings checked.

    It takes the arguments of `Machine.from_config`, and can be given to `Machine(plan)` once. `replacing`
    is a plan that will never be assembled: its one-file plugins are used here, so they are not run twice.
    """

    def __init__(
        self,
        source: str | os.PathLike[str],
        plugins: Iterable[object] = (),
        settings: Mapping[str, Any] | None = None,
        *,
        replacing: "Plan | None" = None,
    ) -> None:
        self._config = config = read_config(require_path(source))
        single = isinstance(plugins, str) or not isinstance(plugins, Iterable)
        self._given = _add_plugins(config, [plugins] if plugins and single else plugins or ())
        _apply_settings(config, settings or {})
        self._parts: dict[str, Part] = {}
        self._reusable = [] if replacing is None else list(replacing._parts.values())
        for name in list(config.plugins):
            self._add(name)

    @property
    def plugins(self) -> Plugins:
        """The plugins, unattached, in the order that the machine file lists them."""
        return Plugins({name: part.plugin for name, part in self._parts.items()}, self._parts)

    @property
    def settings(self) -> Mapping[str, Any]:
        """Each plugin's instance of its `Settings`, or None."""
        return {name: part.settings for name, part in self._parts.items()}

    def offer(self, plugins: Mapping[str, Mapping[str, Any]]) -> None:
        """Add installed plugins with these settings. Skip any that is named already or lacks a device."""
        new = {name: sources.import_installed(name) for name in plugins if name not in self._config.plugins}
        new = {name: sources.instantiate(source) for name, source in new.items()}
        present = [part.plugin for part in self._parts.values()]
        for _ in range(len(new)):  # dropping one may take away a device that another needs
            devices = {name for plugin in (*present, *new.values()) for name in declared(plugin, "provides")}
            new = {
                name: plugin
                for name, plugin in new.items()
                if devices.issuperset(declared(plugin, "requires"))
            }
        for name in new:
            self._config.merge_plugin(name, plugins[name], _ADDED_BY_A_PLUGIN)
        for name in new:
            self._add(name)

    def _add(self, name: str) -> None:
        table = self._config.plugins[name]
        if not table.values["enabled"]:
            named = "path" in table.values or "use" in table.values or name in sources.installed()
            if table.origin_of("enabled") is table.origin and not named:
                near = suggest(name, [other for other in self._config.plugins if other != name])
                raise table.error("", f"there is no such plugin to disable{near}")
            return
        reused = next((part for part in self._reusable if _same_file(part.table, table)), None)
        if reused is not None:
            self._reusable.remove(reused)
        plugin = _instantiate(name, table, self._given) if reused is None else reused.plugin
        part = self._parts[name] = Part(name, plugin, table)
        for other in part.declared("brings"):
            if other not in self._config.plugins:
                self._config.merge_plugin(other, {}, _ADDED_BY_A_PLUGIN)
                self._add(other)


def _add_plugins(config: Config, extra: Iterable[object]) -> dict[str, object]:
    origin = Origin("", Path())
    given: dict[str, object] = {}
    for item in extra:
        if isinstance(item, os.PathLike) or (isinstance(item, str) and item.lower().endswith(".py")):
            files = [_file_of(table) for table in config.plugins.values() if table.values["enabled"]]
            if os.path.realpath(require_path(item)) not in [os.path.realpath(file) for file in files if file]:
                config.merge_plugin(_free_name(Path(item).stem, config), {"path": os.fspath(item)}, origin)
        elif isinstance(item, str):
            config.merge_plugin(item, {}, origin)
        elif type(item).__module__ == "builtins" and not isinstance(item, type | types.ModuleType):
            raise Error(f"plugins: {item!r} is not a plugin: give a name, a .py file, a module or an object")
        elif not any(item is other for other in given.values()):
            name = _free_name(_natural_name(item), config)
            config.merge_plugin(name, {}, origin)
            given[name] = item
    return given


def _natural_name(plugin: object) -> str:
    named = plugin if isinstance(plugin, type | types.ModuleType) else type(plugin)
    name = named.__module__ if named.__name__ == "Plugin" else named.__name__
    return name.rpartition(".")[2].removeprefix("zxplug_")


def _file_of(table: Table) -> Path | None:
    if "path" not in table.values:
        return None
    return table.origin_of("path").folder / os.path.expanduser(str(table.values["path"]))


def _same_file(one: Table, other: Table) -> bool:
    return _file_of(one) is not None and _file_of(one) == _file_of(other)


def _free_name(wanted: str, config: Config) -> str:
    name, number = wanted, 1
    while name in config.plugins:
        number += 1
        name = f"{wanted}_{number}"
    return name


def _apply_settings(config: Config, settings: Mapping[str, Any]) -> None:
    if not isinstance(settings, Mapping):
        raise Error(f'settings must be a dict such as {{"PLUGIN.KEY": value}}, not {settings!r}')
    for dotted, value in settings.items():
        name, _, key = str(dotted).partition(".")
        is_text = hasattr(value, "readings")
        origin = Origin(value.origin if is_text else "settings", Path())
        if not key:
            raise Error(f"{origin.label}: {dotted!r} must have the form PLUGIN.KEY")
        if name == "clock":
            config.clock.set(key, value, origin)
        elif name in config.plugins or name in sources.installed():
            config.merge_plugin(
                name, {key: value.readings()[0] if is_text and key == "enabled" else value}, origin
            )
        else:
            known = [*config.plugins, *sources.installed()]
            raise Error(f"{origin.label}: {dotted}: no plugin is named {name!r}{suggest(name, known)}")


def _instantiate(name: str, table: Table, given: Mapping[str, object]) -> object:
    key = next((key for key in ("path", "use") if key in table.values), "")
    try:
        if name in given:
            return sources.instantiate(given[name])
        if file := _file_of(table):
            return sources.instantiate(sources.import_file(file))
        return sources.instantiate(sources.import_installed(table.values.get("use", name)))
    except Error as problem:
        raise table.error(key, str(problem)) from problem.__cause__
