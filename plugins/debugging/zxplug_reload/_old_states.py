"""Giving a reloaded plugin the states that its earlier versions saved, as a rewind does."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import zxplug


def accept_old_states(machine: zxplug.Machine, reloaded: Mapping[str, bool]) -> None:
    """Have these plugins reset when a state does not fit them, so that the rest of the machine is restored.

    `reloaded` says of each whether an earlier version kept no state. Call this after each `plugins.replace`.
    """
    for hook in machine.plugins.hook.zxplug_restore.get_hookimpls():
        if (name := hook.plugin_name) in reloaded and getattr(hook.function, "func", None) is not _restore:
            hook.function = partial(_restore, machine, name, reloaded[name], hook.function, hook.argnames)


def _restore(
    machine: zxplug.Machine,
    name: str,
    was_stateless: bool,
    restore: Callable[..., object],
    argument_names: Sequence[str],
    *arguments: object,
) -> None:
    given = dict(zip(argument_names, arguments, strict=True))
    if (
        was_stateless
        and given.get("state", ...) is None
        and name in machine.plugins.implementing("zxplug_snapshot")
    ):
        machine.plugins.call(name, "zxplug_reset", machine=machine)
        return
    try:
        restore(*arguments)
    except Exception as problem:
        machine.plugins.call(name, "zxplug_reset", machine=machine)
        why = f"{type(problem).__name__}: {problem}"
        warnings.warn(f"{name} starts afresh, since it refused its old state ({why})", stacklevel=1)
