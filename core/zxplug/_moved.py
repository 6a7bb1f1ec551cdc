"""Released names that now live in another package, which is imported only when one of them is used."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

# The rule belongs to the ULA. Callers of `set_contention` that name no `port_waits` were promised it.
ULA_PORT_WAITS = bytes([0b0000, 0b0010, 0b1111, 0b0011])


def forwarder(names_by_new_home: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for the module that the names have left."""

    def forward(name: str) -> Any:
        for home, names in names_by_new_home.items():
            if name in names:
                return getattr(importlib.import_module(home), name)
        raise AttributeError(f"zxplug has no attribute {name!r}")

    return forward
