"""Many files, each on a fresh machine, with a row of results for each: `zxplug batch`, and `run_batch`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_batch._summary import Summary

if TYPE_CHECKING:
    import click

__all__ = ["Plugin", "Summary", "run_batch"]

_Name = str | os.PathLike[str]
_MAX_JOBS = 1024
_MAX_SECONDS = 1_000_000


class Plugin:
    """Run many files, on every core or on a Dask cluster: `zxplug batch`."""

    @zxplug.hookimpl
    def zxplug_commands(self) -> "list[click.Command]":
        from zxplug_batch._command import batch

        return [batch]


def run_batch(
    paths: _Name | Iterable[_Name],
    out: _Name,
    *,
    machine: _Name | None = None,
    plugins: _Name | Iterable[_Name] = (),
    settings: Mapping[str, Any] | Iterable[str] = (),
    text: str = "",
    frames: int | None = None,
    until: int | str | None = None,
    fast: bool = False,
    timeout: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    flags: Mapping[str, Any] | None = None,
) -> Summary:
    """Run the files in `paths`, and those in its folders, as `zxplug batch` does with the same options.

    `text` is `--type`. `settings` maps "PLUGIN.KEY" to a value, or lists texts as `--set` takes them.
    `flags` has those that plugins add, such as `{"--run": True}`; `fast=True` is short for one of them.
    A file that fails gets an `error` in its row; only what stops the whole batch is raised.
    """
    from zxplug_batch._driver import drive
    from zxplug_batch._recipe import Recipe

    if not isinstance(timeout, int | float) or not 0 < timeout <= _MAX_SECONDS:
        raise zxplug.Error(
            f"the timeout must be over 0 and at most {_MAX_SECONDS:,} seconds, not {timeout!r}"
        )
    if jobs is not None and scheduler is not None:
        raise zxplug.Error("give jobs or a scheduler, not both: a cluster's workers set their own number")
    recipe = Recipe(
        machine=None if machine is None else _name("machine", machine),
        plugins=tuple(_names("plugins", plugins)),
        settings=dict(settings) if isinstance(settings, Mapping) else tuple(_names("settings", settings)),
        text=text,
        frames=None if frames is None else zxplug.require_int("frames", frames, 0, 1 << 36),
        until=until
        if until is None or isinstance(until, str)
        else zxplug.require_int("until", until, 0, 0xFFFF),
        flags={**({"--fast": True} if fast else {}), **(flags or {})},
        timeout=timeout,
    )
    return drive(
        _names("paths", paths),
        Path(_name("out", out)),
        recipe,
        jobs=None if jobs is None else zxplug.require_int("jobs", jobs, 1, _MAX_JOBS),
        scheduler=scheduler,
        retry=retry,
        overwrite=overwrite,
        progress=progress,
    )


def _names(what: str, given: _Name | Iterable[_Name]) -> list[str]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [_name(what, item) for item in given] if several else [_name(what, given)]  # type: ignore[union-attr]


def _name(what: str, given: object) -> str:
    """Refuse a plugin that is an object: files run in other processes, so it would never be called."""
    name = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(name, str) or not name or "\0" in name:
        raise zxplug.Error(f"{what}: {given!r:.60} is not a name or a path")
    return name
