"""Where plugins come from: an entry point, or a single Python file."""

import functools
import glob
import importlib
import os
import re
import sys
import types
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import ClassVar

from zxplug import hookspecs
from zxplug._assembly import marks
from zxplug._errors import Error, suggest
from zxplug._files import read_file


def installed() -> dict[str, tuple[str, str]]:
    """Each installed plugin's entry point and distribution, by the plugin's name. None is imported."""
    return _scan(tuple(sys.path))


@functools.lru_cache(maxsize=1)
def _scan(search_path: tuple[str, ...]) -> dict[str, tuple[str, str]]:
    """Read the entry points directly: importing `importlib.metadata` would add a sixth to start-up."""
    texts: dict[str, str] = {}  # of two copies of a distribution, the first on the path counts
    for folder in search_path:
        for file in glob.glob("*-info/entry_points.txt", root_dir=folder or "."):
            texts.setdefault(
                re.split("-|.egg-", file)[0].lower(), Path(folder, file).read_text("utf-8", "replace")
            )
    return {
        name.strip(): (target, distribution)
        for distribution, text in texts.items()
        for group in re.findall(r"(?ms)^[ \t]*\[zxplug](.*?)(?=^[ \t]*\[|\Z)", text)
        for name, target in re.findall(r"(?m)^([^#\n=]+)=[ \t]*([\w.:]+)", group)
    }


def is_built_in(module: str) -> bool:
    """Whether zxplug's own distribution holds the module."""
    package = module.partition(".")[0]
    return any(
        owner == "zxplug" and target.split(":")[0] == package for target, owner in installed().values()
    )


def import_installed(name: str) -> object:
    if name not in installed():
        _scan.cache_clear()  # it may have been installed since
    if name not in installed():
        hint = f"; did you mean the file {name}.py?" if os.path.isfile(f"{name}.py") else ""
        raise Error(f"no plugin named {name!r} is installed{hint or suggest(name, installed())}")
    try:
        module, _, attribute = installed()[name][0].partition(":")
        return functools.reduce(getattr, filter(None, attribute.split(".")), importlib.import_module(module))
    except (Exception, SystemExit) as problem:
        raise Error(f"plugin {name!r} failed to import: {type(problem).__name__}: {problem}") from problem


class _Neighbours:
    """Lets a one-file plugin import the modules beside it. Python asks it last, so installed ones win."""

    folders: ClassVar[list[str]] = []  # the latest plugin's first

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, cls.folders) if path is None else None

    @classmethod
    def prefer(cls, folder: str) -> None:
        if cls not in sys.meta_path:
            sys.meta_path.append(cls)
        sys.path_importer_cache.pop(folder, None)  # its listing may be out of date
        others = [other for other in cls.folders if other != folder]
        cls.folders = [folder, *others]
        for name, module in list(sys.modules.items()) if others else ():
            # Forget another plugin's module if this folder has one of the same name, so that it is imported.
            top, file = name.partition(".")[0], getattr(module, "__dict__", {}).get("__file__") or ""
            theirs = any(
                file.startswith(os.path.join(other, top)) for other in others if other not in sys.path
            )
            if theirs and PathFinder.find_spec(top, [folder]):
                del sys.modules[name]


def import_file(path: Path) -> object:
    """Run the file afresh, so that each machine has its own copy of the module's variables."""
    module = types.ModuleType(
        f"zxplug_file_{path.stem.replace('.', '_')}_{hash(os.path.abspath(path)) & 0xFFFFFFFF:08x}"
    )
    module.__file__ = str(path)
    # From Python 3.15, a traceback through a module that has no loader gives a warning.
    module.__loader__ = loader = SourceFileLoader(module.__name__, str(path))
    module.__spec__ = ModuleSpec(module.__name__, loader, origin=str(path))
    source = read_file(path)
    _Neighbours.prefer(os.path.dirname(os.path.realpath(path)))
    sys.modules[module.__name__] = module  # attrs and dataclasses look classes up there
    try:
        exec(compile(source, path, "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as problem:
        import traceback

        lines = [
            frame.lineno
            for frame in traceback.extract_tb(problem.__traceback__)
            if frame.filename == str(path)
        ]
        where = f"{path}, line {lines[-1]}," if lines else path
        raise Error(f"{where} failed to import: {type(problem).__name__}: {problem}") from problem
    return module


def instantiate(source: object) -> object:
    """The object that holds a plugin's hooks: a module's `Plugin` class gives one to each machine."""
    if isinstance(source, types.ModuleType):
        source = _plugin_of(source)
    if not isinstance(source, type):
        return source
    try:
        return source()
    except TypeError as problem:
        if problem.__traceback__ is not None and problem.__traceback__.tb_next is None:
            raise Error(f"{source.__name__}() must take no arguments; use zxplug_attach(machine)") from None
        raise


def _plugin_of(module: types.ModuleType) -> object:
    """The module's `Plugin` class, or else the module. Refuse one whose hooks would be ignored in silence."""
    members = vars(module)
    hooks = _hooks_in(members)
    if "Plugin" in members:
        plugin = members["Plugin"]
        if "Settings" in members and getattr(plugin, "Settings", None) is None:
            hooks.append("Settings")
        if hooks:
            raise Error(f"{hooks[0]} must be inside the class Plugin, since the module has one")
        return plugin
    for name, member in members.items():
        own_class = isinstance(member, type) and member.__module__ == module.__name__
        if own_class and not hooks and _hooks_in(vars(member)):
            raise Error(f"the hooks of class {name} would never be called; name it Plugin")
    return module


def _hooks_in(members: Mapping[str, object]) -> list[str]:
    return [name for name, value in members.items() if name in hookspecs.__all__ or marks.options_of(value)]
