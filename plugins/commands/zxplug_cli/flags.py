"""Reading a command line whose flags depend on the plugins that it names."""

import contextlib
from collections.abc import Iterator
from typing import Any

import click

import zxplug
from zxplug_cli._options import Flags, Option, installed_options, options_of
from zxplug_cli._recipe import Recipe, parse_settings

__all__ = ["WithPluginFlags", "given_flags"]

_FOUND, _GIVEN, _DRAFT = "zxplug.flags", "zxplug.given", "zxplug.draft"
_HELP = ("-h", "--help")


class WithPluginFlags(click.Command):
    """A command that also takes the flags of `zxplug_addoption`; `given_flags` has their values.

    It should have the options `--machine`, `--plugin` and `--set`, named "name", "plugins" and "settings".
    """

    takes_outputs = True  # a subclass turns this off to leave out the flags that produce something

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        own = super().get_params(ctx)
        return [*own[: len(self.params)], *ctx.meta.get(_FOUND, ()), *own[len(self.params) :]]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        self._find_flags(ctx, args)
        return super().parse_args(ctx, args)

    def _find_flags(self, ctx: click.Context, args: list[str]) -> None:
        unknown = {word.partition("=")[0] for word in args if word.startswith("--") or word in _HELP}
        own = {flag for parameter in self.params for flag in parameter.opts}
        unknown -= own
        found: dict[str, click.Option] = {}
        ctx.meta[_FOUND] = found.values()
        # Looking costs imports, so it stops as soon as every flag is known.
        sources = self._sources(ctx, list(args))
        while unknown - found.keys() and (options := next(sources, None)) is not None:
            for option in options:
                if option.flag not in own | found.keys() and (self.takes_outputs or not option.output):
                    found[option.flag] = _as_click(len(found), option)

    def _sources(self, ctx: click.Context, args: list[str]) -> Iterator[list[Option]]:
        yield from installed_options()
        parser = self.make_parser(ctx)
        parser.ignore_unknown_options = True
        values: dict[str, Any] = {}
        with contextlib.suppress(click.UsageError):  # the full parse reports it afterwards
            values = {key: v for key, v in parser.parse_args(args)[0].items() if isinstance(v, str | list)}
        if values.keys() & {"name", "plugins", "settings"}:
            settings = parse_settings(values.get("settings", ()))
            draft = Recipe(values.get("name"), tuple(values.get("plugins", ())), settings).plan()
            ctx.meta[_DRAFT] = draft
            yield options_of(draft.plugins)


def given_flags(ctx: click.Context) -> dict[str, Any]:
    """The value of each flag of a plugin that was given, as `zxplug_cli.prepare` takes them."""
    return {option.flag: value for option, value in ctx.meta.get(_GIVEN, ())}


def _given_options(ctx: click.Context) -> Flags:
    return list(ctx.meta.get(_GIVEN, ()))


def _draft_plan(ctx: click.Context) -> zxplug.Plan | None:
    """The plan, if one had to be made to find a flag."""
    return ctx.meta.get(_DRAFT)


def _as_click(index: int, option: Option) -> click.Option:
    def note(ctx: click.Context, parameter: click.Parameter, value: Any) -> None:
        if value or value == "":
            ctx.meta.setdefault(_GIVEN, []).append((option, value))

    shape: dict[str, Any] = {"metavar": option.metavar, "multiple": option.multiple}
    return click.Option(
        [option.flag, f"flag_{index}"],
        help=option.help,
        expose_value=False,
        callback=note,
        **(shape if option.metavar else {"is_flag": True}),
    )
