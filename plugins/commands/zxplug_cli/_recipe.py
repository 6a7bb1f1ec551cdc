"""From `--machine`, `--plugin`, `--set` and a file to a machine."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

import zxplug
from zxplug import discovery
from zxplug_cli._setting_text import SettingText

DEFAULT_MACHINE = "zx48"
HEADLESS = "headless"


def assemble(
    name: str | None,
    plugins: Iterable[object] = (),
    settings: Iterable[str] | Mapping[str, Any] = (),
    media: zxplug.MediaFile | None = None,
) -> zxplug.Machine:
    """A machine as `zxplug run` makes it, with nothing loaded: with no `name`, the one that `media` needs.

    `settings` are "PLUGIN.KEY=VALUE" texts or a mapping, and have the last word.
    """
    return zxplug.Machine(Recipe(name, tuple(plugins), parse_settings(settings)).plan(media))


def parse_settings(settings: Iterable[str] | Mapping[str, Any]) -> dict[str, Any]:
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
    name: str | None
    plugins: tuple[object, ...]
    settings: Mapping[str, Any]
    frontend: str | None = None  # by default, the machine's last
    draft: zxplug.Plan | None = None  # made to find the flags; it has run the one-file plugins

    def plan(self, media: zxplug.MediaFile | None = None) -> zxplug.Plan:
        name, settings = self.name, self.settings
        if name == "":
            raise zxplug.Error("--machine: give the name of a machine or of a file")
        if name is None and media is not None:
            # Loading reports whatever is wrong, and may know formats that only --plugin adds.
            with contextlib.suppress(zxplug.Error):
                formats = discovery.formats()
                # An archive's plugin is not attached yet, so it gets its settings as options.
                _, media = formats.open(media, {key.partition(".")[2]: v for key, v in settings.items()})
                name = formats.machine_for(media)
                settings = {**formats.settings_for(media), **settings}
        frontend = [self.frontend] if self.frontend in discovery.installed() else []
        return zxplug.Plan(
            name or DEFAULT_MACHINE, (*self.plugins, *frontend), settings, replacing=self.draft
        )

    def shown(self, media: zxplug.MediaFile | None) -> tuple[zxplug.Machine, str]:
        """A machine, with what its frontend brings, and the frontend's name."""
        plan = self.plan(media)
        frontend = self.frontend
        if frontend != HEADLESS:
            plugins = plan.plugins
            frontend = _choose_frontend(plugins, frontend)
            plan.offer(getattr(plugins.get(frontend), "brings_when_shown", {}))
            if not getattr(plugins.get(frontend), "headless", frontend == HEADLESS):
                plan.offer(getattr(plan.settings.get("cli"), "when_shown", {}))
        return zxplug.Machine(plan), frontend


def _choose_frontend(plugins: zxplug.Plugins, wanted: str | None) -> str:
    present = plugins.implementing("zxplug_frontend", list(plugins)[::-1])
    if wanted is None:
        return present[0] if present else HEADLESS
    if wanted not in present:
        known = [*present, *discovery.working().implementing("zxplug_frontend")]
        raise zxplug.Error(f"--frontend: no frontend is named {wanted!r}{zxplug.suggest(wanted, known)}")
    return wanted
