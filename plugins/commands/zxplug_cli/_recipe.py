"""From `--machine`, `--plugin`, `--set` and a file to a machine."""

import contextlib
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug import discovery
from zxplug_cli._choice import MachineChoice
from zxplug_cli._setting_text import SettingText

if TYPE_CHECKING:
    from zxplug_cli._options import Option

DEFAULT_MACHINE = "zx48"
HEADLESS = "headless"


def assemble(
    name: str | None,
    plugins: Iterable[object] = (),
    settings: Iterable[str] | Mapping[str, Any] = (),
    media: zxplug.MediaFile | None = None,
) -> zxplug.Machine:
    """A machine as `zxplug run` makes it, with nothing loaded: with no `name`, the one that `media` needs.

    `settings` are "PLUGIN.KEY=VALUE" texts or a mapping, and override what the file asks for.
    """
    return zxplug.Machine(Recipe(name, tuple(plugins), parse_settings(settings)).choose(media)[1])


def parse_settings(settings: Iterable[str] | Mapping[str, Any]) -> dict[str, Any]:
    """The settings by "PLUGIN.KEY", from texts as `--set` takes them or from a mapping."""
    if isinstance(settings, Mapping):
        return dict(settings)
    values = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise zxplug.Error(f"--set: {setting!r} must have the form PLUGIN.KEY=VALUE")
        values[key.strip()] = SettingText(value.strip())
    return values


@attrs.frozen
class Recipe:
    """What the user asked for in a machine."""

    name: str | None
    plugins: tuple[object, ...]
    settings: Mapping[str, Any]
    frontend: str | None = None  # by default, the machine's last
    draft: zxplug.Plan | None = (
        None  # an unused plan, whose one-file plugins are taken over and not run again
    )

    def with_flags(self, options: "Iterable[Option]") -> "Recipe":
        """The recipe with the plugins that these flags add, and the settings that they make."""
        plugins, settings = self.plugins, self.settings
        for option in options:
            plugins += (option.adds,) if option.adds else ()
            settings = {**option.sets, **settings}
        return attrs.evolve(self, plugins=plugins, settings=settings)

    def read(self, path: str) -> zxplug.MediaFile:
        """Read the file to run. A format that the recipe adds may allow a larger one than those installed."""
        try:
            return zxplug.MediaFile.read(path)
        except zxplug.Error:
            if not os.path.isfile(path) or not (self.name or self.plugins):
                raise
        added = _formats_of(attrs.evolve(self, draft=None).plan().plugins)
        return zxplug.MediaFile.read(path, zxplug.Formats([*added, *discovery.formats()]))

    def plan(self, choice: MachineChoice | None = None) -> zxplug.Plan:
        if self.name == "":
            raise zxplug.Error("--machine: give the name of a machine or of a file")
        choice = choice or MachineChoice()
        frontend = [self.frontend] if self.frontend in discovery.installed() else []
        return zxplug.Plan(
            self.name or choice.machine or DEFAULT_MACHINE,
            (*self.plugins, *frontend),
            {**choice.settings, **self.settings},
            replacing=self.draft,
        )

    def choose(self, media: zxplug.MediaFile | None) -> tuple[MachineChoice, zxplug.Plan]:
        """The machine for a file. Its format chooses first, and then each plugin may improve on that."""
        plan, usual = self.plan(), MachineChoice()
        if self.name is not None or media is None:
            return usual, plan
        plugins = plan.plugins
        formats = _formats_for(media, plugins)
        try:
            # An archive's plugin is not attached yet, so it gets its settings as options.
            options = {key.partition(".")[2]: value for key, value in self.settings.items()}
            with warnings.catch_warnings(action="ignore"):  # loading gives them
                found, file = formats.open(media, options)
            stated = MachineChoice(machine=formats.machine_for(file), settings=formats.settings_for(file))
        except zxplug.Error:  # loading reports whatever is wrong, and may know formats that --plugin adds
            return usual, plan
        if _differ(stated, usual):
            plan = attrs.evolve(self, draft=plan).plan(stated)
            plugins = plan.plugins
        choice, given = stated, {"file": file, "file_format": found, "settings": self.settings}
        for name in plugins.implementing("zxplug_choose_machine"):
            choice = plugins.call(name, "zxplug_choose_machine", choice=choice, **given)[0] or choice
        return choice, attrs.evolve(self, draft=plan).plan(choice) if _differ(choice, stated) else plan

    def assemble(self, plan: zxplug.Plan) -> tuple[zxplug.Machine, str]:
        """The planned machine, with the plugins that its frontend brings, and the frontend's name."""
        frontend = self.frontend
        if frontend != HEADLESS:
            plugins = plan.plugins
            frontend = _choose_frontend(plugins, frontend)
            plan.offer(getattr(plugins.get(frontend), "brings_when_shown", {}))
            if not getattr(plugins.get(frontend), "headless", frontend == HEADLESS):
                plan.offer(getattr(plan.settings.get("cli"), "when_shown", {}))
        return zxplug.Machine(plan), frontend


def _differ(one: MachineChoice, other: MachineChoice) -> bool:
    names = {choice.machine or DEFAULT_MACHINE for choice in (one, other)}
    return len(names) > 1 or one.settings != other.settings


def _formats_of(plugins: zxplug.Plugins) -> list[zxplug.FileFormat]:
    """The formats of unattached plugins, the preferred first."""
    found: list[zxplug.FileFormat] = []
    for name in plugins.implementing("zxplug_formats", list(plugins)[::-1]):
        with contextlib.suppress(Exception):  # it may need to be attached; if it is broken, loading says so
            found += [each for group in plugins.call(name, "zxplug_formats") for each in group or ()]
    return found


def _formats_for(media: zxplug.MediaFile, usual: zxplug.Plugins) -> zxplug.Formats:
    """The usual machine's formats if one of them is sure of the file, which saves importing every plugin."""
    formats = zxplug.Formats(_formats_of(usual))
    found = formats.identify(media)
    is_sure = found and not found.unpack and found.sniff and found.sniff(media.data) == zxplug.Fit.CERTAIN
    return formats if is_sure else discovery.formats()


def _choose_frontend(plugins: zxplug.Plugins, wanted: str | None) -> str:
    present = plugins.implementing("zxplug_frontend", list(plugins)[::-1])
    if wanted is None:
        return present[0] if present else HEADLESS
    if wanted not in present:
        known = [*present, *discovery.working().implementing("zxplug_frontend")]
        raise zxplug.Error(f"--frontend: no frontend is named {wanted!r}{zxplug.suggest(wanted, known)}")
    return wanted
