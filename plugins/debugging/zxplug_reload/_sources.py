"""The source files of a one-file plugin: its own, and those beside it that it imports."""

import ast
import contextlib
import importlib.util
import os
import sys
from collections.abc import Collection, Iterator
from pathlib import Path


def source_files(plugin_file: Path) -> set[Path]:
    """The plugin's file, and those beside it that it imports, directly or not. A package counts whole."""
    start = plugin_file.resolve()
    found, unread = {start}, [start]
    while unread:
        for name in _imported_names(unread.pop()):
            package = start.parent / name
            beside = package.rglob("*.py") if (package / "__init__.py").is_file() else package.glob("*.py")
            for file in {package.with_suffix(".py"), *beside} - found:
                if file.is_file() and name.partition("_")[0] != "zxplug":
                    found.add(file)
                    unread.append(file)
    return found


def _imported_names(file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):  # importing it will say what is wrong
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


@contextlib.contextmanager
def importing_afresh(files: Collection[Path]) -> Iterator[None]:
    """Make Python forget the modules from these files, and remember them again if the block fails."""
    paths = {str(file) for file in files}
    names = {file.name for file in files}
    forgotten = {}
    for name, module in list(sys.modules.items()):
        file = str(getattr(module, "__dict__", {}).get("__file__"))
        if os.path.basename(file) in names and os.path.realpath(file) in paths and name != "__main__":
            forgotten[name] = sys.modules.pop(name)
    for path in paths:
        # Python trusts its compiled copy if the source has the same length and was saved in the same second.
        with contextlib.suppress(OSError):
            os.unlink(importlib.util.cache_from_source(path))
    importlib.invalidate_caches()
    try:
        yield
    except BaseException:
        sys.modules.update(forgotten)
        raise
