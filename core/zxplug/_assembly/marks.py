"""Marking functions as hooks, finding the marked ones, and refusing those that could not work."""

import inspect
import types
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar, overload

import pluggy

from zxplug._errors import Error, suggest

_F = TypeVar("_F", bound=Callable[..., Any])

hookimpl = pluggy.HookimplMarker("zxplug")
_mark_spec = pluggy.HookspecMarker("zxplug")


@overload
def hookspec(function: _F, /) -> _F: ...
@overload
def hookspec(*, wrappers: bool = ..., one_per_plugin: bool = ..., **options: Any) -> Callable[[_F], _F]: ...
def hookspec(
    function: Any = None, *, wrappers: bool = True, one_per_plugin: bool = False, **options: Any
) -> Any:
    """Mark a function as the declaration of a hook. `options` are pluggy's, such as `firstresult`.

    A hook that is called for one plugin at a time, with `plugins.call`, cannot have `wrappers`.
    With `one_per_plugin`, a plugin's second implementation of the hook is refused.
    """

    def mark(function: Any) -> Any:
        function.wrappers, function.one_per_plugin = wrappers, one_per_plugin
        return _mark_spec(**options)(function)

    return mark(function) if function else mark


class Marked(NamedTuple):
    """One of a plugin's functions. It has no `options` if it is only named like a hook."""

    function: Any
    hook: str
    options: Mapping[str, Any]


def find_hooks(plugin: object) -> dict[str, Marked]:
    """The plugin's functions that are marked or named as hooks, by the names that it gave them."""
    found, overridden = {}, set[str]()
    for namespace in (plugin, *type(plugin).__mro__[:-1]):
        for name, value in getattr(namespace, "__dict__", {}).items():
            options = options_of(value) or {}
            if name not in overridden and (options or (name.startswith("zxplug_") and callable(value))):
                found[name] = Marked(getattr(plugin, name), options.get("specname") or name, options)
        overridden.update(getattr(namespace, "__dict__", ()))
    return found


def options_of(value: object) -> Mapping[str, Any] | None:
    # Not getattr, which a lazy module or a mock would answer.
    if isinstance(value, (staticmethod, classmethod)):
        return vars(value).get("zxplug_impl") or options_of(value.__func__)
    marked = callable(value) and not isinstance(value, type)
    return getattr(value, "__dict__", {}).get("zxplug_impl") if marked else None


def check(marked: Marked, spec: Any) -> None:
    """Refuse an implementation that does not fit `spec`, which is pluggy's record of the declaration."""
    function, hook, options = marked
    wraps = options["wrapper"] or options["hookwrapper"]
    if wraps and not getattr(spec.function, "wrappers", True):
        raise Error(f"{hook} cannot be a wrapper, since it is called for one plugin at a time")
    if options["tryfirst"] and options["trylast"]:
        raise Error(f"{hook} cannot be both tryfirst and trylast")
    code = getattr(_unwrapped(function), "__code__", None)
    if code is None or not inspect.isroutine(function):
        raise Error(f"{hook} must be a function or a method, not {function!r}")
    if code.co_flags & (inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR):
        raise Error(f"{hook} cannot be async")
    yields = getattr(function, "__code__", code).co_flags & inspect.CO_GENERATOR
    may_yield = wraps or "Iter" in str(spec.function.__annotations__.get("return", "Iterable"))
    if yields and not may_yield:
        raise Error(f"{hook} yields, so it would never run; only a hook marked wrapper=True can")
    for argument in arguments_of(function):
        if argument not in spec.argnames and _has_no_default(_unwrapped(function), argument):
            hint = suggest(argument, spec.argnames) or "; it has none"
            raise Error(f"{hook} has no argument {argument!r}{hint}")


def _unwrapped(function: Any) -> Any:
    return inspect.unwrap(function) if "__wrapped__" in getattr(function, "__dict__", ()) else function


def arguments_of(function: Any) -> tuple[str, ...]:
    """The names of a function's arguments. `inspect.signature` would slow the making of a machine."""
    code: types.CodeType = _unwrapped(function).__code__
    first = isinstance(function, types.MethodType)
    return code.co_varnames[first : code.co_argcount + code.co_kwonlyargcount]


def _has_no_default(function: Any, argument: str) -> bool:
    return inspect.signature(function).parameters[argument].default is inspect.Parameter.empty


def pass_every_argument(offered: tuple[str, ...], implementation: Any) -> None:
    """Make pluggy pass arguments that are keyword-only or have a default; some versions leave them out."""
    function, by_position = implementation.function, implementation.argnames
    takes_any = _unwrapped(function).__code__.co_flags & inspect.CO_VARKEYWORDS
    wanted = offered if takes_any else arguments_of(function)
    if wanted == by_position:
        return
    if by_name := [name for name in wanted if name in offered and name not in by_position]:
        count = len(by_position)
        implementation.argnames, implementation.kwargnames = (*by_position, *by_name), ()
        implementation.function = lambda *values: function(
            *values[:count], **dict(zip(by_name, values[count:], strict=True))
        )


def precedence(options: Mapping[str, Any]) -> int:
    """A sort key that puts `tryfirst` first and `trylast` last."""
    return int(options.get("trylast", 0)) - int(options.get("tryfirst", 0))
