"""Saying which plugin an exception came from, and where in its author's own file."""

import itertools
import sys
import traceback
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any

_PLUGIN, _PLACE = "raised in plugin ", "at "


def blame(
    problem: BaseException,
    plugins: Mapping[str, object],
    is_built_in: Callable[[str], bool],
    culprit: str,
    function: Callable[..., Any] | None,
) -> None:
    """Add notes that name the plugin at fault. Blame the user's plugin in preference to built-in code."""
    if not isinstance(problem, Exception):
        return
    places = [(f.f_globals, f.f_code, line) for f, line in traceback.walk_tb(problem.__traceback__)]
    if code := getattr(function, "__code__", None):
        places.insert(0, (getattr(function, "__globals__", {}), code, code.co_firstlineno))
    place = ""
    for names, code, line in places:
        module = str(names.get("__name__"))
        owner = _owner(plugins, module, code)
        if owner and not is_built_in(module):
            culprit, place = owner, f"{code.co_filename}, line {line}"
        elif owner and not place:
            culprit = owner
    if place and place_of(problem) is None:  # replace an earlier note that has only a name
        problem.__notes__ = [
            note for note in getattr(problem, "__notes__", ()) if not note.startswith(_PLUGIN)
        ]
        problem.__notes__ += [f"{_PLUGIN}{culprit!r}", _PLACE + place]
    elif culprit and not any(note.startswith(_PLUGIN) for note in getattr(problem, "__notes__", ())):
        problem.add_note(f"{_PLUGIN}{culprit!r}")


def place_of(problem: BaseException) -> str | None:
    """The file and line that `blame` found."""
    notes = getattr(problem, "__notes__", [])
    pairs = itertools.pairwise(notes)
    return next(
        (b.removeprefix(_PLACE) for a, b in pairs if a.startswith(_PLUGIN) and b.startswith(_PLACE)), None
    )


def _owner(plugins: Mapping[str, object], module: str, code: types.CodeType) -> str | None:
    for name, plugin in plugins.items():
        home = own_module(plugin)
        if home and f"{module}.".startswith(f"{home.__name__}."):
            return name
        # An object shares its module with other code, so only its class's functions count.
        if module == type(plugin).__module__ and type(plugin).__name__ in code.co_qualname.split("."):
            return name
    return None


def own_module(plugin: object) -> types.ModuleType | None:
    """The plugin's module, unless the plugin is only one object among other code there."""
    if isinstance(plugin, types.ModuleType):
        return plugin
    module = sys.modules.get(type(plugin).__module__)
    return module if getattr(module, "Plugin", None) is type(plugin) else None


def functions_needing_devices(plugin: object) -> Iterator[tuple[types.FunctionType, str]]:
    """Each function of the plugin that a device must call, with that device's name from `zxplug_needs`."""
    module = own_module(plugin)
    members = [*vars(module).values()] if module else []
    classes = {type(plugin), *(m for m in members if type(m) is type and m.__module__ == module.__name__)}  # type: ignore[union-attr]
    for member in (*members, *(value for cls in classes for value in vars(cls).values())):
        if isinstance(member, types.FunctionType) and "zxplug_needs" in vars(member):
            yield member, vars(member)["zxplug_needs"]
