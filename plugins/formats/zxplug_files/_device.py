"""Loading and saving, in the formats that a machine's plugins bring."""

import inspect
import os
import traceback
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import zxplug
from zxplug_files._formats import Formats, option_names
from zxplug_files._media import MediaFile, naming


class Files:
    """The device behind `machine.load`, `machine.save` and `machine.formats`."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self.incoming: MediaFile | None = None  # the file that `load` is loading, for `on_jump` callbacks

    @cached_property
    def formats(self) -> Formats:
        plugins = self._machine.plugins
        names = plugins.implementing("zxplug_formats", list(plugins)[::-1])
        groups = [group for name in names for group in plugins.call(name, "zxplug_formats")]
        return Formats(found for group in groups for found in group or ())

    def load(self, source: str | os.PathLike[str] | MediaFile, **options: Any) -> None:
        file = source if isinstance(source, MediaFile) else MediaFile.read(source, self.formats)
        found, file = self.formats.open(file, options)

        def load() -> None:
            with naming(file.name):
                if found.load is None:
                    raise zxplug.Error(f"{found.name} files cannot be loaded")
                self._call_format(found.load, file, options)

        outer, self.incoming = self.incoming, file
        try:
            self._machine.change_or_undo(load)
        finally:
            self.incoming = outer

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        save = self.formats.for_saving(zxplug.require_path(path))
        zxplug.require_writable(path)
        with naming(os.fspath(path)):
            data = self._call_format(save, Path(path), options)
        zxplug.write_file(path, data)

    def _call_format(self, function: Callable[..., Any], what: object, options: Mapping[str, Any]) -> Any:
        if options and not any(
            p.kind is p.VAR_KEYWORD for p in inspect.signature(function).parameters.values()
        ):
            for key in options.keys() - (known := option_names(function)):
                raise zxplug.Error(f"this format has no option {key!r}{zxplug.suggest(key, known)}")
        try:
            return function(self._machine, what, **options)
        except Exception as problem:
            *_, (raiser, _) = traceback.walk_tb(problem.__traceback__)
            # An Error that the format raises itself is a fault in the file, so the plugin is not blamed.
            raised_by_the_format = raiser.f_globals is getattr(function, "__globals__", None)
            if not (isinstance(problem, zxplug.Error) and raised_by_the_format):
                self._machine.plugins.blame(problem)
            raise
