"""`Machine`, whose parts are classes that each build on the one before: assembly, running and state."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from zxplug._assembly.plan import Plan
from zxplug._machine.state import Stateful

if TYPE_CHECKING:
    from zxplug import Formats, MediaFile


class Machine(Stateful):
    """Make one with `from_config`. Devices that plugins provide are its attributes: `machine.cpu`."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        try:
            self._attach_all()
            self.reset()
        except BaseException:
            self._unattached = []
            self.close()
            raise

    @classmethod
    def from_config(
        cls,
        source: str | os.PathLike[str] = "zx48",
        plugins: Iterable[object] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> "Machine":
        """Assemble the machine that a built-in name or a file describes: powered on, with nothing run yet.

        `plugins` adds installed names, paths of .py files, modules, classes or objects. `settings` maps
        "PLUGIN.KEY" to a value.
        """
        return cls(Plan(source, plugins, settings))

    def load(self, source: "str | os.PathLike[str] | MediaFile", **options: Any) -> None:
        """Load a file in any format that a plugin adds. If that fails, the machine is left as it was."""
        self.files.load(source, **options)

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Save, atomically, in the format that the extension names."""
        self.files.save(path, **options)

    @property
    def formats(self) -> "Formats":
        return self.files.formats

    @property
    def loading(self) -> bool:
        """Whether a file given to `load`, such as a tape, is still loading."""
        for name in self._plugins.implementing("zxplug_loading"):  # asked every frame, so not through pluggy
            if any(self._plugins.call(name, "zxplug_loading", machine=self)):
                return True
        return False

    def __enter__(self) -> "Machine":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _repr_png_(self) -> bytes | None:
        """For a notebook: the screen's picture, if it offers one."""
        return getattr(self._devices.get("screen"), "_repr_png_", lambda: None)()

    def __repr__(self) -> str:
        return f"<zxplug.Machine {self.name} at T-state {self.tstates}>"
