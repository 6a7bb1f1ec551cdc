"""Finding the texts in a batch's options that may be the names of files, and replacing them."""

import contextlib
import os
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

import zxplug
from zxplug import discovery
from zxplug_batch._recipe import Recipe
from zxplug_cli import SettingText, parse_settings

Rename = Callable[[str], str]


class _RenamedText(SettingText):
    """A value from `--set`. Each way of reading it has had its names replaced."""

    renamed: list[Any]

    def readings(self) -> list[Any]:
        return self.renamed


def rename_files(recipe: Recipe, rename: Rename) -> Recipe:
    """The recipe with everything that may be a file's name passed through `rename`."""

    def rename_if_absolute(name: str) -> str:
        renamed = rename(name)
        return renamed if os.path.isabs(os.path.expanduser(name)) else name

    def rename_if_file(plugin: str) -> str:
        return rename(plugin) if plugin.lower().endswith(".py") else plugin

    def rename_value(text: str) -> str:
        """A flag's value may be a file, or have the form KEY=FILE."""
        key, equals, name = text.partition("=")
        renamed = rename(text)
        return key + equals + rename(name) if renamed == text and name else renamed

    settings = {}
    for key, value in parse_settings(recipe.settings).items():
        # Plain text, such as the name of an archive's member, may match a file by chance.
        change = rename if _may_be_a_path(key) else rename_if_absolute
        if isinstance(value, SettingText):
            settings[key] = _RenamedText(value)
            settings[key].renamed = rename_within(value.readings(), change)
        else:
            settings[key] = rename_within(value, change)
    is_built_in = recipe.machine is None or recipe.machine in discovery.machines()
    return attrs.evolve(
        recipe,
        machine=recipe.machine if is_built_in else rename_within(recipe.machine, rename),
        plugins=tuple(map(rename_if_file, recipe.plugins)),
        settings=settings,
        flags=rename_within(recipe.flags, rename_value),
    )


def rename_within(value: Any, rename: Rename) -> Any:
    """`value` with each text in it, at any depth, passed through `rename`."""
    if isinstance(value, str | os.PathLike):
        renamed = rename(str(os.fspath(value)))
        return value if renamed == os.fspath(value) else renamed
    if isinstance(value, dict):
        return {key: rename_within(item, rename) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(rename_within(item, rename) for item in value)
    return value


def _may_be_a_path(setting: str) -> bool:
    """True unless an installed plugin declares the setting with a type that has no path in it."""
    plugin, _, key = str(setting).partition(".")
    with contextlib.suppress(zxplug.Error, KeyError):
        return _may_hold_a_path(discovery.settings_of(discovery.load(plugin))[key][0].type)
    return True


def _may_hold_a_path(kind: Any) -> bool:
    return kind in (Path, Any, None) or attrs.has(kind) or any(map(_may_hold_a_path, typing.get_args(kind)))
