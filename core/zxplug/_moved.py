"""Released names that now live in another package, which is imported only when one of them is used."""

import importlib
from typing import Any

_HOMES = {"Job": "zxplug_cli"}


def forward(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'zxplug' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
