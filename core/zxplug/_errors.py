"""The errors that a user can cause, and helpers that word them."""

import operator
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_F = TypeVar("_F", bound=Callable[..., Any])


class Error(Exception):
    """Something that the user supplied is wrong; the message names the cause."""


class LimitReached(Error):
    """A run used up its frames or T-states before its `until` condition came true."""


class OutputError(Error):
    """A file could not be written. Whatever was writing it has stopped, so the machine can go on."""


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
        shown = number if number.bit_length() < 200 else "a huge number"
        raise Error(f"{what} must be from {lowest} to {highest}, not {shown}")
    return number


def require_callable(handler: _F, what: str = "the handler") -> _F:
    """`handler`, or an Error that names `what`."""
    if not callable(handler):
        raise Error(f"{what} must be a function, not {handler!r}")
    return handler


def require_bytes(what: str, values: Any) -> bytes:
    """The values as bytes. `bytes` alone would take an array of wide integers for its raw memory."""
    try:
        return bytes(values if isinstance(values, bytes | bytearray) else iter(values))
    except (TypeError, ValueError):
        raise Error(f"{what} must be whole numbers from 0 to 255") from None


def require_addresses(addresses: int | range) -> range:
    if not isinstance(addresses, range):
        address = require_int("the address", addresses, 0, 0xFFFF)
        return range(address, address + 1)
    if addresses.step != 1 or not 0 <= addresses.start < addresses.stop <= 0x10000:
        raise Error(f"{addresses} is not a run of addresses within 0 to 0xFFFF")
    return addresses


def parse_address(text: str) -> int | None:
    """The number that "0x11CB", "$11CB", "#11CB" or "4555" spells; None for other text, such as a name."""
    if match := re.fullmatch(r"(?:0[xX]|[$#])([0-9A-Fa-f]{1,32})|([0-9]{1,32})", text.strip()):
        return int(match[1], 16) if match[1] else int(match[2])
    return None
