"""The decorator with which plugins declare hooks, and finding what it has marked."""

import inspect
import sys
import types
import warnings
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar

import zxplug
from zxplug_routines._names import BankName, Target

_F = TypeVar("_F", bound=Callable[..., object])
_MARK = "_zxplug_routine_hooks"
_MARKED_HERE = "_zxplug_marked_code"  # in a module: all that it has marked, even if no name leads there now


def hook(
    target: Target, *, priority: float = 0, bank: BankName | None = None, verify: bool | None = None
) -> Callable[[_F], _F]:
    """Mark a plugin's function or method as a handler, for `Routines.hook` once every plugin has attached."""
    if callable(target):
        raise zxplug.Error('@hook needs the routine\'s name: @hook("multiply")')
    options = {"priority": priority, "bank": bank, "verify": verify}

    def mark(function: _F) -> _F:
        marked: Any = getattr(function, "__func__", function)
        if not isinstance(marked, types.FunctionType):
            warnings.warn(f"@hook marks only functions, so {function!r} will never be called", stacklevel=2)
            return function
        vars(marked).update(
            {_MARK: ((target, options), *getattr(marked, _MARK, ())), "zxplug_needs": "routines"}
        )
        written = inspect.unwrap(marked)
        if isinstance(written, types.FunctionType):
            written.__globals__.setdefault(_MARKED_HERE, {})[written.__code__] = None
        return function

    return mark


def marked_handlers(plugin: object) -> Iterator[tuple[Any, Target, dict[str, Any]]]:
    """The plugin's handlers, in the order that they are written, each with its target and options."""
    homes = [plugin] if isinstance(plugin, types.ModuleType) else reversed(type(plugin).__mro__[:-1])
    members = {name: member for home in homes for name, member in vars(home).items()}
    for name, member in members.items():
        function = member.__func__ if isinstance(member, staticmethod | classmethod) else member
        if isinstance(function, types.FunctionType):
            for target, options in getattr(function, _MARK, ()):
                yield getattr(plugin, name), target, options


def warn_of_strays(plugins: Collection[object]) -> None:
    """Mention each function that is marked in these plugins' files, yet is a handler of none of them."""
    marked: dict[types.CodeType, None] = {}
    for plugin in plugins:
        for module in _modules(plugin):
            marked |= vars(module).get(_MARKED_HERE, {})
    if not marked:
        return
    mounted: set[object] = set()
    for plugin in plugins:
        for handler, _, _ in marked_handlers(plugin):
            # With the methods that it overrides.
            for each in handler, *(getattr(cls, handler.__name__, handler) for cls in type(plugin).__mro__):
                mounted.add(getattr(inspect.unwrap(each), "__code__", None))
    for code in marked:
        if code not in mounted:
            warnings.warn(
                f"{code.co_filename}, line {code.co_firstlineno}: {code.co_qualname} will never be called:"
                " @hook serves the methods of the class Plugin or, in a file with none, top-level functions,"
                " each under a name of its own",
                stacklevel=2,
            )


def _modules(plugin: object) -> list[types.ModuleType]:
    """The module that is the plugin's alone, if there is one, and those that it holds."""
    module = plugin if isinstance(plugin, types.ModuleType) else sys.modules.get(type(plugin).__module__)
    if module is None or not (module is plugin or vars(module).get("Plugin") is type(plugin)):
        return []
    return [module, *(member for member in vars(module).values() if type(member) is types.ModuleType)]
