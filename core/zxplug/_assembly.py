"""From a machine file and the caller's additions to plugins in attaching order, with checked settings."""

import os
import types
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from zxplug import _discovery
from zxplug._config import Config, Origin, Table
from zxplug._errors import Error, suggest
from zxplug._settings import RESERVED_KEYS, Typed, build_settings


@attrs.frozen
class Clock:
    hz: int = attrs.field(
        default=3_500_000, validator=[attrs.validators.ge(1000), attrs.validators.le(10**9)]
    )
    frame_tstates: int = attrs.field(
        default=70_000, validator=[attrs.validators.ge(100), attrs.validators.le(10_000_000)]
    )


@attrs.frozen
class _NoSettings:
    pass


@attrs.frozen(eq=False)
class Part:
    """A plugin of one machine."""

    name: str
    plugin: object
    table: Table
    settings: Any

    def declared(self, what: str) -> tuple[str, ...]:
        names = getattr(self.plugin, what, ())
        return (names,) if isinstance(names, str) else tuple(names)

    def needs(self) -> tuple[str, ...]:
        return (*self.declared("requires"), *self.declared("after"))


def plan(config: Config, extra: Iterable[object], settings: Mapping[str, Any]) -> list[Part]:
    """The plugins of `config`, as listed, after adding `extra` and applying `settings`."""
    single = isinstance(extra, str) or not isinstance(extra, Iterable)
    given = _add_plugins(config, [extra] if single else extra)
    _apply_settings(config, settings)
    parts = []
    for name, table in config.plugins.items():
        if table.values["enabled"]:
            plugin = _instantiate(name, table, given)
            settings_class = getattr(plugin, "Settings", _NoSettings)
            if not attrs.has(settings_class):
                raise table.error("", "the plugin's Settings must be an attrs class")
            if reserved := [key for key in RESERVED_KEYS if key in attrs.fields_dict(settings_class)]:
                raise table.error("", f"a setting cannot be named {reserved[0]!r}, which machine files use")
            checked = build_settings(settings_class, table)
            parts.append(Part(name, plugin, table, None if settings_class is _NoSettings else checked))
        elif table.origin_of("enabled") is table.origin and name not in _discovery.installed():
            near = suggest(name, [other for other in config.plugins if other != name])
            if "path" not in table.values and "use" not in table.values:
                raise table.error("", f"there is no such plugin to disable{near}")
    return parts


def _add_plugins(config: Config, extra: Iterable[object]) -> dict[str, object]:
    origin = Origin("", Path())
    given: dict[str, object] = {}
    for item in extra:
        if isinstance(item, os.PathLike) or (isinstance(item, str) and item.lower().endswith(".py")):
            files = [_file_of(table) for table in config.plugins.values() if table.values["enabled"]]
            if os.path.realpath(item) not in [os.path.realpath(file) for file in files if file]:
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
        origin = Origin("--set" if isinstance(value, Typed) else "settings", Path())
        if not key:
            raise Error(f"{origin.label}: {dotted!r} must have the form PLUGIN.KEY")
        if name == "clock":
            config.clock.set(key, value, origin)
        elif name in config.plugins or name in _discovery.installed():
            as_flag = key == "enabled" and isinstance(value, Typed)
            config.merge_plugin(name, {key: value.as_toml() if as_flag else value}, origin)
        else:
            known = [*config.plugins, *_discovery.installed()]
            raise Error(f"{origin.label}: {dotted}: no plugin is named {name!r}{suggest(name, known)}")


def _instantiate(name: str, table: Table, given: Mapping[str, object]) -> object:
    key = next((key for key in ("path", "use") if key in table.values), "")
    try:
        if name in given:
            return _discovery.instantiate(given[name])
        if file := _file_of(table):
            return _discovery.instantiate(_discovery.import_file(file))
        return _discovery.instantiate(_discovery.import_installed(table.values.get("use", name)))
    except Error as problem:
        raise table.error(key, str(problem)) from problem.__cause__


def in_dependency_order(parts: list[Part]) -> list[Part]:
    providers: dict[str, Part] = {}
    for part in parts:
        for device in part.declared("provides"):
            if providers.setdefault(device, part) is not part:
                other = providers[device].name
                raise part.table.error("", f"provides {device!r}, as plugin {other!r} does; disable one")
    ordered: list[Part] = []

    def place(part: Part, waiting: tuple[Part, ...]) -> None:
        if part in waiting:
            chain = " -> ".join(other.name for other in (*waiting, part))
            raise part.table.error("", f"these plugins wait for each other: {chain}")
        if part in ordered:
            return
        for device in part.needs():
            if providers.get(device, part) is not part:
                place(providers[device], (*waiting, part))
        ordered.append(part)

    # A plugin that declares nothing may use anything, so it goes last.
    for part in sorted(parts, key=lambda p: not any(map(p.declared, ("requires", "provides", "after")))):
        place(part, ())
    return ordered


def missing_device(config: Config, part: Part, device: str, present: Iterable[str]) -> Error:
    """Blames the line that disabled the device's plugin, if there is one."""
    for name, plugin in _discovery.working_plugins().items():
        table = config.plugins.get(name)
        if table and not table.values["enabled"] and device in getattr(plugin, "provides", ()):
            problem = f"plugin {part.name!r} needs this one's device {device!r}; disable both, or neither"
            return table.error("enabled", problem)
    hint = missing_device_hint(device, present)
    return part.table.error("", f"needs the device {device!r}, which no plugin here provides{hint}")


def missing_device_hint(device: str, present: Iterable[str]) -> str:
    for name, plugin in _discovery.working_plugins().items():
        if device in getattr(plugin, "provides", ()):
            return f"; add [plugins.{name}]"
    return suggest(device, present)
