"""Loading and saving, in the formats that the machine's plugins bring."""

import inspect
import os
import traceback
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from zxplug._errors import Error, suggest
from zxplug._files import require_path, require_writable, write_file
from zxplug._formats import Formats, MediaFile, naming, option_names
from zxplug._machine.state import Stateful


class Files(Stateful):
    @cached_property
    def formats(self) -> Formats:
        names = self._plugins.implementing("zxplug_formats", list(self._plugins)[::-1])
        groups = [group for name in names for group in self._plugins.call(name, "zxplug_formats")]
        return Formats(found for group in groups for found in group or ())

    @property
    def loading(self) -> bool:
        """Whether a file given to `load`, such as a tape, is still on its way in."""
        # Asked every frame, so neither through pluggy nor a generator.
        for name in self._plugins.implementing("zxplug_loading"):
            if any(self._plugins.call(name, "zxplug_loading", machine=self)):
                return True
        return False

    def load(self, source: str | os.PathLike[str] | MediaFile, **options: Any) -> None:
        """Load a file of any registered format. If that fails, the machine is left as it was."""
        file = source if isinstance(source, MediaFile) else MediaFile.read(require_path(source))
        found, file = self.formats.open(file, options)

        def load() -> None:
            with naming(file.name):
                if found.load is None:
                    raise Error(f"{found.name} files cannot be loaded")
                self._call_format(found.load, file, options)

        with self.lock:
            self._jump(partial(self._or_undo, load))

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Save, atomically, in the format that the extension names."""
        save = self.formats.for_saving(require_path(path))
        require_writable(path)
        with naming(os.fspath(path)):
            data = self._call_format(save, Path(path), options)
        write_file(path, data)

    def _call_format(self, function: Callable[..., Any], what: object, options: Mapping[str, Any]) -> Any:
        if options and not any(
            p.kind is p.VAR_KEYWORD for p in inspect.signature(function).parameters.values()
        ):
            for key in options.keys() - (known := option_names(function)):
                raise Error(f"this format has no option {key!r}{suggest(key, known)}")
        try:
            return function(self, what, **options)
        except Exception as problem:
            *_, (raiser, _) = traceback.walk_tb(problem.__traceback__)
            # An Error that the format raises itself is about the file, and no mistake of the plugin's.
            if not (
                isinstance(problem, Error) and raiser.f_globals is getattr(function, "__globals__", None)
            ):
                self._plugins.blame(problem)
            raise
