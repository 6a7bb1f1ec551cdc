"""Finding the functions that a plugin has marked as hooks, and refusing those that could not work."""

import inspect
import types
from collections.abc import Callable, Mapping
from typing import Any

import pluggy

from zxplug import hookspecs
from zxplug._errors import Error, suggest

Hooks = dict[str, tuple[Callable[..., Any], str, Mapping[str, Any]]]  # the function, its hook, its options

hookimpl = pluggy.HookimplMarker("zxplug")
# The other hooks are called for one plugin at a time, which leaves nothing to wrap.
_WRAPPABLE = ("zxplug_reset", "zxplug_frame_end", "zxplug_resolve")
_ONCE_A_PLUGIN = ("zxplug_snapshot", "zxplug_restore", "zxplug_frontend", "zxplug_results")
_MAY_YIELD = ("zxplug_formats", "zxplug_commands")
_OFFERED = {
    name: (code := getattr(hookspecs, name).__code__).co_varnames[: code.co_argcount]
    for name in hookspecs.__all__
}


def find_hooks(name: str, plugin: object) -> Hooks:
    """The plugin's marked functions, by the names that it gave them."""
    try:
        return _find_hooks(plugin)
    except Error as problem:
        raise Error(f"plugin {name!r}: {problem}") from None


def _find_hooks(plugin: object) -> Hooks:
    hooks: Hooks = {}
    implemented, hidden = set[str](), set[str]()
    for namespace in (plugin, *type(plugin).__mro__[:-1]):
        for attribute, value in getattr(namespace, "__dict__", {}).items():
            options = _options(value)
            if attribute in hidden or not (options or (attribute in _OFFERED and value is not None)):
                continue
            if not options:
                raise Error(f"{attribute} lacks the @zxplug.hookimpl decorator")
            hook, function = options["specname"] or attribute, getattr(plugin, attribute)
            if hook in _OFFERED:
                _check(hook, function, options)
                if hook in implemented and hook in _ONCE_A_PLUGIN:
                    raise Error(f"a plugin can have only one {hook}, and {attribute} is its second")
                implemented.add(hook)
                hooks[attribute] = function, hook, options
            elif not options["optionalhook"]:
                raise Error(f"there is no hook {hook}{suggest(hook, _OFFERED)}")
        hidden.update(getattr(namespace, "__dict__", ()))
    return hooks


def _options(value: object) -> Mapping[str, Any] | None:
    # Not getattr, which a lazy module or a mock would answer.
    if isinstance(value, (staticmethod, classmethod)):
        return vars(value).get("zxplug_impl") or _options(value.__func__)
    marked = callable(value) and not isinstance(value, type)
    return getattr(value, "__dict__", {}).get("zxplug_impl") if marked else None


def _check(hook: str, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    wraps = options["wrapper"] or options["hookwrapper"]
    if wraps and hook not in _WRAPPABLE:
        raise Error(f"{hook} cannot be a wrapper; only {', '.join(_WRAPPABLE)} can")
    if options["tryfirst"] and options["trylast"]:
        raise Error(f"{hook} cannot be both tryfirst and trylast")
    code = getattr(_unwrapped(function), "__code__", None)
    if code is None or not inspect.isroutine(function):
        raise Error(f"{hook} must be a function or a method, not {function!r}")
    if code.co_flags & (inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR):
        raise Error(f"{hook} cannot be async")
    yields = getattr(function, "__code__", code).co_flags & inspect.CO_GENERATOR
    if yields and not wraps and hook not in _MAY_YIELD:
        raise Error(f"{hook} yields, so it would never run; only a hook marked wrapper=True can")
    for argument in _arguments(function):
        if argument not in _OFFERED[hook] and _has_no_default(_unwrapped(function), argument):
            hint = suggest(argument, _OFFERED[hook]) or "; it has none"
            raise Error(f"{hook} has no argument {argument!r}{hint}")


def _unwrapped(function: Any) -> Any:
    return inspect.unwrap(function) if hasattr(function, "__wrapped__") else function


def _arguments(function: Any) -> tuple[str, ...]:
    """`inspect.signature` would slow a machine's making."""
    code: types.CodeType = _unwrapped(function).__code__
    first = isinstance(function, types.MethodType)
    return code.co_varnames[first : code.co_argcount + code.co_kwonlyargcount]


def _has_no_default(function: Any, argument: str) -> bool:
    return inspect.signature(function).parameters[argument].default is inspect.Parameter.empty


def pass_every_argument(hook: str, implementation: Any) -> None:
    """pluggy passes positional arguments with no default; which others it passes depends on its version."""
    function, by_position = implementation.function, implementation.argnames
    takes_any = _unwrapped(function).__code__.co_flags & inspect.CO_VARKEYWORDS
    wanted = _OFFERED[hook] if takes_any else _arguments(function)
    if wanted == by_position:
        return
    if by_name := [name for name in wanted if name in _OFFERED[hook] and name not in by_position]:
        count = len(by_position)
        implementation.argnames, implementation.kwargnames = (*by_position, *by_name), ()
        implementation.function = lambda *values: function(
            *values[:count], **dict(zip(by_name, values[count:], strict=True))
        )


def precedence(options: Mapping[str, Any]) -> int:
    """A sort key that puts `tryfirst` first and `trylast` last."""
    return int(options["trylast"]) - int(options["tryfirst"])
