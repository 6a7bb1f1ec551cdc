"""The flags that plugins add to `zxplug run`."""

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug import discovery
from zxplug_cli._recipe import DEFAULT_MACHINE, Recipe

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
    sets: Mapping[str, Any]
    output: bool | Callable[[Any], Iterable[str]]
    when_unseen: bool
    check: Callable[[zxplug.Machine, Any], object] | None
    during: Callable[["Job", Any], object] | None
    after: Callable[["Job", Any], object] | None

    def files_written(self, value: Any) -> Iterable[str]:
        if callable(self.output):
            return self.output(value)
        return (value if self.multiple else [value]) if self.output and self.metavar else ()


Flags = list[tuple[Option, Any]]  # those that were given, each with its value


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
        sets: Mapping[str, Any] | None = None,
        output: bool | Callable[[Any], Iterable[str]] = False,
        when_unseen: bool = False,
        check: Callable[[zxplug.Machine, Any], object] | None = None,
        during: Callable[["Job", Any], object] | None = None,
        after: Callable[["Job", Any], object] | None = None,
    ) -> None:
        """Add a flag that takes a value, or with no `metavar` a switch. Callbacks run only if it is given.

        The machine must have `device`, from whichever plugin; the flag `adds` that installed plugin, and
        `sets` those settings. An `output`'s value is a file, which is checked before the run; if the value
        holds more than that, `output(value)` lists its files. `when_unseen` turns a switch on if the frontend
        cannot open.

        `check(machine, value)` comes before loading, `during(job, value)` after it, and `after(job, value)`
        at the end, however the run went. If `during` returns a context manager, the run is inside it.
        """
        if not isinstance(flag, str) or not re.fullmatch(r"--[a-z0-9][\w-]*", flag):
            raise zxplug.Error(f'a flag is written like "--printer", not {flag!r}')
        if flag in _OWN_FLAGS:
            raise zxplug.Error(f"{flag} is a flag of the command itself")
        for callback in (check, during, after):
            if callback is not None:
                zxplug.require_callable(callback, f"a callback of {flag}")
        shape = flag, help, metavar, multiple, device, adds, sets or {}, output, when_unseen
        self._added.append(Option(self._plugin, *shape, check, during, after))


def options_of(plugins: zxplug.Plugins, *, forgiving: bool = False) -> list[Option]:
    """The flags that these plugins add. `forgiving` skips a plugin that fails, as it may not be in use."""
    found = []
    for name in plugins.implementing("zxplug_addoption"):
        with contextlib.suppress(*[Exception] * forgiving):
            plugins.call(name, "zxplug_addoption", parser=(parser := Options(name)))
            found += parser._added
    return found


def built_in_options() -> list[Option]:
    """`--save`, which belongs to no plugin, since every machine has file formats."""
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


def usual_options() -> list[Option]:
    """The flags of the default machine."""
    return options_of(zxplug.Plan(DEFAULT_MACHINE).plugins)


def installed_options() -> Iterator[list[Option]]:
    """The flags of installed plugins, in groups. Each group needs more imports than the last."""
    yield built_in_options()
    yield usual_options()
    yield options_of(discovery.working(), forgiving=True)


def find_flags(values: Mapping[str, Any], recipe: Recipe) -> tuple[Flags, Recipe]:
    """Pair each value with its flag's definition. The recipe gains a draft if one had to be planned."""
    known: dict[str, Option] = {}
    groups = installed_options()
    while values.keys() - known.keys() and (group := next(groups, None)) is not None:
        known = {option.flag: option for option in group} | known
    if values.keys() - known.keys():
        draft = recipe.plan()
        known = {option.flag: option for option in options_of(draft.plugins)} | known
        recipe = attrs.evolve(recipe, draft=draft)
    for flag in values.keys() - known.keys():
        raise zxplug.Error(f"no plugin adds the flag {flag}{zxplug.suggest(flag, known)}")
    return [(known[flag], _shaped(known[flag], v)) for flag, v in values.items() if v or v == ""], recipe


def _shaped(option: Option, value: Any) -> Any:
    """The value as a command line would give it: a flag that may be repeated gets a tuple."""
    if option.multiple:
        return tuple(value) if isinstance(value, list | tuple) else (value,)
    return value


def fit_to(machine: zxplug.Machine, option: Option, own: list[Option]) -> Option:
    """The definition of a flag to obey: that of the machine's own plugin, if it has one, or else `option`."""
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
