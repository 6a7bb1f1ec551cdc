"""The order in which plugins attach, and what to say when one lacks a device."""

from collections.abc import Iterable

from zxplug import discovery
from zxplug._assembly import marks
from zxplug._assembly.machine_file import Config
from zxplug._assembly.plugins import Part
from zxplug._errors import Error, suggest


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
    parts = sorted(parts, key=lambda part: not any(map(part.declared, ("requires", "provides", "after"))))
    for part in sorted(parts, key=_precedence):
        place(part, ())
    return ordered


def _precedence(part: Part) -> int:
    """A sort key from the `tryfirst` or `trylast` on the plugin's `zxplug_attach`."""
    marked = [options for _, hook, options in part.hooks.values() if hook == "zxplug_attach"]
    return min(map(marks.precedence, marked), default=0)


def missing_device(config: Config, part: Part, device: str, present: Iterable[str]) -> Error:
    """The error for a device that `part` lacks. If the user disabled its plugin, the error points there."""
    for name, plugin in discovery.working().items():
        table = config.plugins.get(name)
        if table and not table.values["enabled"] and device in getattr(plugin, "provides", ()):
            problem = f"plugin {part.name!r} needs this one's device {device!r}; disable both, or neither"
            return table.error("enabled", problem)
    hint = missing_device_hint(device, present)
    return part.table.error("", f"needs the device {device!r}, which no plugin here provides{hint}")


def missing_device_hint(device: str, present: Iterable[str]) -> str:
    for name, plugin in discovery.working().items():
        if device in getattr(plugin, "provides", ()):
            return f"; add [plugins.{name}]"
    return suggest(device, present)
