"""The errors that a user can cause, and helpers that word them."""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_F = TypeVar("_F", bound=Callable[..., Any])


class Error(Exception):
    """Something that the user gave us is wrong; the message names the cause."""


class LimitReached(Error):
    """A run used up its frames or T-states before its `until` condition came true."""


class MissingDeviceError(Error, AttributeError):
    """No plugin of this machine provides the device asked for."""


class SettingError(Error):
    """Raised by a plugin to refuse one of its settings; assembly adds the file that holds `key`."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of an error message: "; did you mean ...?", or the choices if they are few, or nothing."""
    import difflib

    by_folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(name.casefold(), by_folded, n=3)
    if near:
        return f"; did you mean {' or '.join(repr(by_folded[match]) for match in near)}?"
    if 0 < len(by_folded) <= 12:
        return f"; choose from {', '.join(sorted(by_folded.values()))}"
    return ""


def require_int(what: str, value: Any, lowest: int, highest: int) -> int:
    """`value` as an int, or an Error that names `what`. Compiled code relies on the range."""
    try:
        number = operator.index(value)
    except TypeError:
        raise Error(f"{what} must be a whole number, not {value!r}") from None
    if not lowest <= number <= highest:
        raise Error(f"{what} must be from {lowest} to {highest}, not {number}")
    return number


def require_callable(handler: _F) -> _F:
    if not callable(handler):
        raise Error(f"the handler must be a function, not {handler!r}")
    return handler
