"""`zxplug info`, `zxplug plugins` and `zxplug machines`: commands that describe things."""

import inspect
import itertools
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import click

from zxplug import _discovery
from zxplug._cli_run import assemble
from zxplug._config import BUILTIN_FOLDER, builtin_machines, read_config
from zxplug._errors import Error
from zxplug._files import printable
from zxplug._formats import Formats, MediaFile, naming
from zxplug._machine import Machine
from zxplug._settings import describe_type, settings_fields
from zxplug.hookspecs import __all__ as hook_names
from zxplug.taps import Tap


@click.command()
@click.argument("file")
def info(file: str) -> None:
    """Describe a file: a tape's blocks, a snapshot's registers."""
    found, media = Formats(_discovery.collect("zxplug_formats")).open(MediaFile.read(file))
    with naming(media.name):
        details = found.describe(media) if found.describe else ""
    click.echo(printable(f"{media.name}: {found.name}, {len(media.data):,} bytes"))
    for line in details.splitlines():
        click.echo(printable(line))


@click.command()
@click.argument("names", metavar="[NAME|FILE.py]...", nargs=-1)
def plugins(names: tuple[str, ...]) -> None:
    """List the installed plugins, with their settings and defaults."""
    for name in names or sorted(_discovery.installed()):
        try:
            is_file = name.lower().endswith(".py")
            source = _discovery.import_file(Path(name)) if is_file else _discovery.import_installed(name)
            plugin = _discovery.instantiate(source)
            for hook in ("zxplug_commands", "zxplug_formats"):  # other commands pass over a failure in these
                list(getattr(plugin, hook, list)())
        except Exception as problem:
            if names and isinstance(problem, Error):
                raise
            cause = str(problem) if isinstance(problem, Error) else f"{type(problem).__name__}: {problem}"
            click.echo(f"{name:11} BROKEN: {printable(cause)}")
            continue
        summary = source.__doc__ or (inspect.isclass(source) and sys.modules[source.__module__].__doc__) or ""
        click.echo(f"{name:11} {inspect.cleandoc(summary).partition(chr(10))[0]}")
        for what in ("provides", "requires"):
            if devices := getattr(plugin, what, ()):
                click.echo(f"{'':14}{what}: {devices if isinstance(devices, str) else ', '.join(devices)}")
        if attrs.has(settings := getattr(plugin, "Settings", object)):
            for key, field in settings_fields(settings).items():
                click.echo(f"{'':14}{key} = {_default(field)}  # {describe_type(field.type)}")


def _default(field: "attrs.Attribute[Any]") -> str:
    default: Any = field.default
    if default is attrs.NOTHING:
        return "(required)"
    if hasattr(default, "factory"):
        return "(computed)" if default.takes_self else _as_toml(default.factory())
    return _as_toml(default)


def _as_toml(value: Any) -> str:
    if value is None:
        return "(not set)"
    if attrs.has(type(value)):
        value = {key: item for key, item in attrs.asdict(value, recurse=False).items() if item is not None}
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | set | frozenset):
        return f"[{', '.join(map(_as_toml, value))}]"
    if isinstance(value, Path) and value.parent == BUILTIN_FOLDER:
        value = value.name  # a built-in machine has no files beside it, so this is a name
    return json.dumps(value, default=str, ensure_ascii=False)


@click.command()
@click.argument("name", metavar="[NAME|PATH]", required=False)
@click.option("--plugin", "added", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
def machines(name: str | None, added: tuple[str, ...], settings: tuple[str, ...]) -> None:
    """List the built-in machines, or show one as it is assembled."""
    if name is None and not added and not settings:
        for builtin in builtin_machines():
            click.echo(f"{builtin:8}{read_config(builtin).description}")
        return
    with assemble(name, added, settings) as machine:
        click.echo(f"{machine.name}: {machine.description}".removesuffix(": "))
        click.echo(f"Clock: {machine.clock_hz:,} Hz, {machine.frame_tstates:,} T-states a frame")
        taps = machine.bus.taps()
        sections = {
            "Plugins, in order": _plugin_lines(machine),
            "Memory": _memory_lines(machine),
            "Ports": (_port_line(tap) for tap in taps if tap.kind != "execute"),
            "Address hooks": (_trap_line(machine, tap) for tap in taps if tap.kind == "execute"),
            "Plugin hooks": _hook_lines(machine),
        }
        for title, lines in sections.items():
            click.echo(f"\n{title}:")
            click.echo("\n".join(f"  {line}".rstrip() for line in lines) or "  none")


def _plugin_lines(machine: Machine) -> Iterator[str]:
    for name in machine.plugins:
        settings = machine._parts[name].settings
        yield f"{name:11} {'' if settings is None else _as_toml(settings)[1:-1]}"


def _memory_lines(machine: Machine) -> Iterator[str]:
    unmapped = dict(machine.bus.banks)
    for bank, group in itertools.groupby(range(0, 0x10000, 0x100), machine.bus.bank_at):
        pages = list(group)
        what = "nothing"
        if bank is not None:
            unmapped.pop(bank.name, None)
            what = f"{bank.name:6} {'RAM' if bank.writable else 'ROM'}{', contended' * bank.contended}"
        yield f"{pages[0]:04X}-{pages[-1] + 0xFF:04X}  {what}"
    if unmapped:
        yield f"paged out  {', '.join(unmapped)}"


def _port_line(tap: Tap) -> str:
    how = "watch" if tap.cycle else "handler" if tap.handler else "table" if tap.kind == "in" else "log"
    return f"{tap.cycle or tap.kind:5} mask {tap.mask:04X} match {tap.match:04X}  {how:8}{tap.owner}"


def _trap_line(machine: Machine, tap: Tap) -> str:
    span = f"{tap.start:04X}" + (f"-{tap.stop - 1:04X}" if tap.stop > tap.start + 1 else "")
    visible = "routines" in machine.devices and tap.bank in (None, machine.bus.bank_at(tap.start))
    symbol = machine.routines.symbol_at(tap.start) if visible else None
    return (
        f"{span:10} {tap.bank.name if tap.bank else 'any':6} {tap.owner:11} {symbol.name if symbol else ''}"
    )


def _hook_lines(machine: Machine) -> Iterator[str]:
    for hook in hook_names:
        if names := machine._plugins.implementing(hook):
            yield f"{hook:17} {', '.join(names)}"
