"""The flags that plugins add to `zxplug run`."""

import contextlib
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs

import zxplug

if TYPE_CHECKING:
    from zxplug_cli._job import Job

_OWN_FLAGS = ("--machine", "--plugin", "--set", "--frontend", "--headless", "--frames", "--until", "--help")


@attrs.frozen
class Option:
    plugin: str
    flag: str
    help: str
    metavar: str | None
    multiple: bool
    device: str | None
    adds: str | None
    output: bool
    when_unseen: bool
    check: Callable[[zxplug.Machine, Any], object] | None
    during: Callable[["Job", Any], object] | None
    after: Callable[["Job", Any], object] | None


class Options:
    """What `zxplug_addoption` is given."""

    def __init__(self, plugin: str) -> None:
        self._plugin = plugin
        self._added: list[Option] = []

    def add(
        self,
        flag: str,
        *,
        help: str = "",
        metavar: str | None = None,
        multiple: bool = False,
        device: str | None = None,
        adds: str | None = None,
        output: bool = False,
        when_unseen: bool = False,
        check: Callable[[zxplug.Machine, Any], object] | None = None,
        during: Callable[["Job", Any], object] | None = None,
        after: Callable[["Job", Any], object] | None = None,
    ) -> None:
        """Add a flag that takes a value, or with no `metavar` a switch. Callbacks run only if it is given.

        The machine must have `device`, from whichever plugin; the flag `adds` that installed plugin. An
        `output`'s value is a file, which is checked before the run. `when_unseen` turns a switch on if the
        frontend cannot open. `check(machine, value)` comes before loading, `during(job, value)` after it, and
        `after(job, value)` at the end, however the run went. If `during` returns a context manager, the run
        is inside it.
        """
        if not isinstance(flag, str) or not re.fullmatch(r"--[a-z0-9][\w-]*", flag):
            raise zxplug.Error(f'a flag is written like "--printer", not {flag!r}')
        if flag in _OWN_FLAGS:
            raise zxplug.Error(f"{flag} is a flag of the command itself")
        for callback in (check, during, after):
            if callback is not None:
                zxplug.require_callable(callback, f"a callback of {flag}")
        shape = flag, help, metavar, multiple, device, adds, output, when_unseen
        self._added.append(Option(self._plugin, *shape, check, during, after))


def options_of(plugins: zxplug.Plugins, *, forgiving: bool = False) -> list[Option]:
    """`forgiving` passes over a plugin that fails, since it may be none of this run's business."""
    found = []
    for name in plugins.implementing("zxplug_addoption"):
        with contextlib.suppress(*[Exception] * forgiving):
            plugins.call(name, "zxplug_addoption", parser=(parser := Options(name)))
            found += parser._added
    return found


def built_in_options() -> list[Option]:
    """`--save` is no device's: any machine has formats."""
    parser = Options("")
    parser.add(
        "--save",
        metavar="FILE",
        help="Save at the end, in the format that the extension names.",
        output=True,
        check=lambda machine, path: machine.formats.for_saving(path),
        after=lambda job, path: job.machine.save(path),
    )
    return parser._added


def fit_to(machine: zxplug.Machine, option: Option, own: list[Option]) -> Option:
    """The definition to obey: that of the machine's own plugin, or the one that read the command line."""
    rivals = [other for other in own if other.flag == option.flag]
    if len(rivals) > 1:
        names = " and ".join(repr(other.plugin or "zxplug") for other in rivals)
        raise zxplug.Error(f"{option.flag}: {names} each add this flag; disable one")
    if rivals and (rivals[0].metavar is None, rivals[0].multiple) != (
        option.metavar is None,
        option.multiple,
    ):
        raise zxplug.Error(
            f"{option.flag}: plugin {rivals[0].plugin!r} gives it another form than it usually has"
        )
    option = rivals[0] if rivals else option
    if option.device is not None and option.device not in machine.devices:
        raise zxplug.Error(f"{option.flag}: {machine.name} has no {option.device}")
    if not rivals and option.device is None and option.adds is None:
        raise zxplug.Error(f"{option.flag}: {machine.name} lacks its plugin; add --plugin {option.plugin}")
    return option
