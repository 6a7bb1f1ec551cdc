"""Released names that now live in another package, which is imported only when one of them is used."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def forwarder(names_by_new_home: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for the module that the names have left."""

    def forward(name: str) -> Any:
        for home, names in names_by_new_home.items():
            if name in names:
                return getattr(importlib.import_module(home), name)
        raise AttributeError(f"zxplug has no attribute {name!r}")

    return forward
