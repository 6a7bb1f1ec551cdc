"""The small types that plugins and the bus hand to each other."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import attrs

_T = TypeVar("_T")


@attrs.frozen(eq=False)
class Bank:
    """A block of ROM or RAM, made by `bus.add_bank`. `data` is its live contents, mapped or not."""

    name: str
    data: memoryview = attrs.field(repr=False)
    writable: bool
    contended: bool
    offset: int = attrs.field(repr=False)  # where it lies in `bus.store`
    owner: str = attrs.field(default="", repr=False)  # the plugin that made it as it attached


@attrs.frozen
class Location:
    """An address, and the bank that must be mapped there, or None for any bank."""

    address: int
    bank: Bank | None = None


class Handle:
    """Undoes a registration. Also a context manager, which removes it on the way out."""

    def __init__(self, undo: Callable[[], object]) -> None:
        self._undo: Callable[[], object] | None = undo

    def remove(self) -> None:
        """Safe to call twice, and from inside the handler itself."""
        undo, self._undo = self._undo, None
        if undo is not None:
            undo()

    def __enter__(self) -> "Handle":
        return self

    def __exit__(self, *exception: object) -> None:
        self.remove()


def subscribe(subscribers: dict[object, _T], subscriber: _T) -> Handle:
    token = object()
    subscribers[token] = subscriber
    return Handle(partial(subscribers.pop, token, None))
