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
# A global of each module that uses @hook: every function marked there, even one whose name was then reused.
_MARKED_HERE = "_zxplug_marked_code"


def hook(
    target: Target, *, priority: float = 0, bank: BankName | None = None, verify: bool | None = None
) -> Callable[[_F], _F]:
    """Mark a plugin's function or method as a handler. It is hooked once every plugin has attached."""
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
        original = inspect.unwrap(marked)
        if isinstance(original, types.FunctionType):
            original.__globals__.setdefault(_MARKED_HERE, {})[original.__code__] = None
        return function

    return mark


def marked_handlers(plugin: object) -> Iterator[tuple[Any, Target, dict[str, Any]]]:
    """The plugin's handlers, in the order that they are written, each with its target and options."""
    owners = [plugin] if isinstance(plugin, types.ModuleType) else reversed(type(plugin).__mro__[:-1])
    members = {name: member for owner in owners for name, member in vars(owner).items()}
    for name, member in members.items():
        function = member.__func__ if isinstance(member, staticmethod | classmethod) else member
        if isinstance(function, types.FunctionType):
            for target, options in getattr(function, _MARK, ()):
                yield getattr(plugin, name), target, options


def warn_of_unused_marks(plugins: Collection[object]) -> None:
    """Warn of each function in these plugins' files that has @hook but will never be hooked."""
    marked: dict[types.CodeType, None] = {}
    for plugin in plugins:
        for module in _modules(plugin):
            marked |= vars(module).get(_MARKED_HERE, {})
    if not marked:
        return
    hooked: set[object] = set()
    for plugin in plugins:
        for handler, _, _ in marked_handlers(plugin):
            # A marked method that a subclass overrides is no mistake, so it counts as hooked too.
            for each in handler, *(getattr(cls, handler.__name__, handler) for cls in type(plugin).__mro__):
                hooked.add(getattr(inspect.unwrap(each), "__code__", None))
    for code in marked:
        if code not in hooked:
            warnings.warn(
                f"{code.co_filename}, line {code.co_firstlineno}: {code.co_qualname} will never be called:"
                " @hook serves the methods of the class Plugin or, in a file with none, top-level functions,"
                " each under a name of its own",
                stacklevel=2,
            )


def _modules(plugin: object) -> list[types.ModuleType]:
    """The plugin's module and those that it imports. Empty if the plugin is not the module's `Plugin`."""
    module = plugin if isinstance(plugin, types.ModuleType) else sys.modules.get(type(plugin).__module__)
    if module is None or not (module is plugin or vars(module).get("Plugin") is type(plugin)):
        return []
    return [module, *(member for member in vars(module).values() if type(member) is types.ModuleType)]
