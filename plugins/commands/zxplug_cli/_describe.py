"""`zxplug info`, `zxplug plugins` and `zxplug machines`: commands that describe things."""

import inspect
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import click
import zxplug_machines

import zxplug
from zxplug import Machine, discovery, printable
from zxplug.taps import Tap
from zxplug_cli._options import options_of
from zxplug_cli._recipe import Recipe, parse_settings
from zxplug_cli._wording import one_line
from zxplug_files import naming

_MEMORY_KINDS = ("read", "write")


@click.command()
@click.argument("file")
def info(file: str) -> None:
    """Describe a file: a tape's blocks, a snapshot's registers."""
    found, media = discovery.formats().open(zxplug.MediaFile.read(file))
    with naming(media.name):
        details = found.describe(media) if found.describe else ""
    _print(f"{media.name}: {found.name}, {len(media.data):,} bytes", *details.splitlines())


def _print(*lines: str) -> None:
    for line in lines:
        click.echo(printable(line))


@click.command()
@click.argument("names", metavar="[NAME|FILE.py]...", nargs=-1)
def plugins(names: tuple[str, ...]) -> None:
    """List the installed plugins, with their settings and defaults."""
    for name in names or discovery.installed():
        try:
            plugin = discovery.load(name)
            alone = zxplug.Plugins({name: plugin})
            for hook in ("zxplug_commands", "zxplug_formats"):  # other commands pass over a failure in these
                list(itertools.chain(*alone.call(name, hook)))
            flags = [option.flag for option in options_of(alone)]
        except Exception as problem:
            if names and isinstance(problem, zxplug.Error):
                raise
            _print(f"{name:11} BROKEN: {one_line(problem)}")
            continue
        _print(f"{name:11} {_summary(plugin)}")
        declared = {what: getattr(plugin, what, ()) for what in ("provides", "requires", "brings")}
        for what, words in (declared | {"flags": flags}).items():
            if words:
                _print(f"{'':14}{what}: {words if isinstance(words, str) else ', '.join(words)}")
        for key, (field, kind) in discovery.settings_of(plugin).items():
            _print(f"{'':14}{key} = {_default(field)}  # {kind}")


def _summary(plugin: object) -> str:
    """The first line of the plugin's docstring. For a class named Plugin, its module's is preferred."""
    module = plugin if inspect.ismodule(plugin) else sys.modules[type(plugin).__module__]
    texts = [module.__doc__, plugin.__doc__]
    summary = next(filter(None, texts if type(plugin).__name__ == "Plugin" else texts[::-1]), "")
    return inspect.cleandoc(summary).partition("\n")[0]


def _default(field: "attrs.Attribute[Any]") -> str:
    default: Any = field.default
    if default is attrs.NOTHING:
        return "(required)"
    if hasattr(default, "factory"):
        return "(computed)" if default.takes_self else _as_toml(default.factory())
    return _as_toml(default)


def _as_toml(value: Any) -> str:
    import json  # here, to keep it out of every start-up

    if value is None:
        return "(not set)"
    if attrs.has(type(value)):
        value = {key: item for key, item in attrs.asdict(value, recurse=False).items() if item is not None}
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | set | frozenset):
        return f"[{', '.join(map(_as_toml, value))}]"
    if isinstance(value, Path) and value.parent == Path(zxplug_machines.__path__[0]):
        value = value.name  # a built-in machine has no files beside it, so this is a name
    return json.dumps(value, default=str, ensure_ascii=False)


@click.command()
@click.argument("name", metavar="[NAME|PATH]", required=False)
@click.option("--plugin", "added", metavar="NAME|FILE.py", multiple=True, help="Add a plugin.")
@click.option("--set", "settings", metavar="PLUGIN.KEY=VALUE", multiple=True, help="Change a setting.")
def machines(name: str | None, added: tuple[str, ...], settings: tuple[str, ...]) -> None:
    """List the built-in machines, or show one as it is assembled."""
    if name is None and not added and not settings:
        _print(*(f"{builtin:10}{description}" for builtin, description in discovery.machines().items()))
        return
    plan = Recipe(name, added, parse_settings(settings)).plan()
    with Machine(plan) as machine:
        _print(f"{machine.name}: {machine.description}".removesuffix(": "))
        _print(f"Clock: {machine.clock_hz:,} Hz, {machine.frame_tstates:,} T-states a frame")
        taps = machine.bus.taps()
        sections = {
            "Plugins, in order": _plugin_lines(machine, plan),
            "Memory": _memory_lines(machine),
            "Ports": (_port_line(tap) for tap in taps if tap.kind not in ("execute", *_MEMORY_KINDS)),
            "Address hooks": (_trap_line(machine, tap) for tap in taps if tap.kind == "execute"),
            "Plugin hooks": _hook_lines(machine),
        }
        for title, lines in sections.items():
            _print("", f"{title}:", *([f"  {line}".rstrip() for line in lines] or ["  none"]))


def _plugin_lines(machine: Machine, plan: zxplug.Plan) -> Iterator[str]:
    for name in machine.plugins:
        settings = plan.settings[name]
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
    for tap in machine.bus.taps():
        if tap.kind in _MEMORY_KINDS:
            yield f"{tap.start:04X}-{tap.stop - 1:04X}  device {tap.kind:5} {tap.owner}"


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
    for hook in sorted(vars(machine.plugins.hook)):
        if names := machine.plugins.implementing(hook):
            yield f"{hook:17} {', '.join(names)}"
