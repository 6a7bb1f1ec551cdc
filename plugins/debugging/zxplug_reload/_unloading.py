"""Taking out of a machine all that one plugin has put there, in such a way that it can be put back."""

import contextlib
import functools
import gc
import os
import types
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

import zxplug


def unload(machine: zxplug.Machine, name: str, files: Collection[Path]) -> contextlib.ExitStack:
    """Remove the plugin's hooks, ports, timers and menus. Closing the result puts them all back."""
    paths = {str(file) for file in files}
    is_own_file = functools.cache(lambda file: os.path.realpath(file) in paths)

    def belongs(handler: object, owner: str = "") -> bool:
        """Whether a handler is this plugin's: by its owner if it has one, or else by its source file."""
        if owner:
            return owner == name
        return any(is_own_file(function.__code__.co_filename) for function in _functions_behind(handler))

    put_back = contextlib.ExitStack()
    for handle in machine.plugins.hook.zxplug_unload(machine=machine, belongs=belongs):
        put_back.enter_context(handle)
    # A log of writes to a port is shared by all who ask for it, and calls nobody.
    taps = [tap for tap in machine.bus.taps() if tap.kind != "out" or tap.handler is not None]
    put_back.enter_context(machine.bus.set_aside([tap for tap in taps if belongs(tap.handler, tap.owner)]))
    overlays = machine.bus.overlays
    put_back.callback(overlays.extend, [each for each in overlays if each.bank.owner == name])
    overlays[:] = [each for each in overlays if each.bank.owner != name]
    _take_out(machine.scheduler.timers, lambda timer: belongs(timer, timer.owner), put_back)
    for callbacks in machine.callbacks:
        _take_out(callbacks, belongs, put_back)
    return put_back


def _take_out(table: dict[Any, Any], chosen: Callable[[Any], bool], put_back: contextlib.ExitStack) -> None:
    put_back.callback(table.update, {key: table.pop(key) for key in list(table) if chosen(table[key])})


def _functions_behind(handler: object, look_inside: bool = True) -> Iterator[types.FunctionType]:
    """The handler's own function, and any that it only stands for.

    A routine's hook, a watchpoint or a timer is an object that holds the user's function, so the attributes
    of one such object count too. Lists and dicts do not: an object that has those serves many plugins.
    """
    if isinstance(handler, types.FunctionType):
        yield handler
    elif isinstance(handler, functools.partial | tuple):
        for part in handler if isinstance(handler, tuple) else (handler.func, *handler.args):
            yield from _functions_behind(part, look_inside)
    elif isinstance(handler, types.MethodType | types.BuiltinMethodType):
        yield from _functions_behind(getattr(handler, "__func__", None), look_inside=False)
        yield from _functions_behind(handler.__self__, look_inside)
    elif look_inside and not isinstance(handler, list | dict | set | types.ModuleType):
        attributes = vars(handler).values() if hasattr(handler, "__dict__") else gc.get_referents(handler)
        for attribute in (type(handler).__dict__.get("__call__"), *filter(callable, attributes)):
            yield from _functions_behind(attribute, look_inside=False)
