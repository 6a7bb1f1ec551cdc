"""Public names that are imported only when they are first used, to keep start-up quick."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def lazy_imports(module: str, names_by_source: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for `module` that imports each name from its source, such as "._device"."""

    def import_name(name: str) -> Any:
        for source, names in names_by_source.items():
            if name in names:
                return getattr(importlib.import_module(source, module), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return import_name
