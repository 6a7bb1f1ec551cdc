"""The decorators `command` and `function`, and finding what they have marked."""

import sys
import types
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import zxplug

_F = TypeVar("_F", bound=Callable[..., object])
_MARK = "_zxplug_basic_words"
_any_marked = False  # until then, making a machine need not search its plugins


def command(name: str) -> Callable[[_F], _F]:
    """Mark a plugin's function or method as the BASIC statement `*NAME`."""
    return _marker(command_word(name))


def function(name: str) -> Callable[[_F], _F]:
    """Mark a plugin's function or method as `NAME(...)` in BASIC. A name that ends in $ gives a string."""
    return _marker(function_word(name))


def command_word(name: str) -> str:
    """A command's word is its name with a star before it."""
    return _checked(name, "command", star=True)


def function_word(name: str) -> str:
    return _checked(name, "function", star=False)


def _checked(name: str, kind: str, star: bool) -> str:
    from zxplug_basic import check_word

    if not isinstance(name, str):
        raise zxplug.Error(f'a {kind} needs its name in BASIC, as in @{kind}("NAME")')
    if name.startswith("*") and not star:
        raise zxplug.Error(f"{name} cannot be a function: only a command has a star")
    return check_word("*" * star + name.removeprefix("*"))


def _marker(word: str) -> Callable[[_F], _F]:
    def mark(handler: _F) -> _F:
        global _any_marked
        marked: Any = getattr(handler, "__func__", handler)
        if not isinstance(marked, types.FunctionType):
            raise zxplug.Error(f"{word} must be a function or a method that is written with def")
        vars(marked).update({_MARK: (word, *getattr(marked, _MARK, ())), "zxplug_needs": "extend"})
        _any_marked = True
        return handler

    return mark


def marked_handlers(plugin: object) -> Iterator[tuple[str, Any]]:
    """Each word of the plugin with its handler: those of its class, and those at the top of its own file."""
    if not _any_marked:
        return
    homes: list[object] = [plugin]
    module = sys.modules.get(type(plugin).__module__)
    if getattr(module, "Plugin", None) is type(plugin):
        homes.append(module)
    for home in homes:
        spaces = [home] if isinstance(home, types.ModuleType) else reversed(type(home).__mro__[:-1])
        for name, member in {
            name: member for space in spaces for name, member in vars(space).items()
        }.items():
            marked = member.__func__ if type(member) in (staticmethod, classmethod) else member
            if type(marked) is types.FunctionType:
                yield from ((word, getattr(home, name)) for word in vars(marked).get(_MARK, ()))
