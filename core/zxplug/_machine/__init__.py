"""`Machine`, whose parts are classes that each build on the one before: assembly, running, state, files."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from zxplug._assembly.plan import Plan
from zxplug._machine.files import Files


class Machine(Files):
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

    def __enter__(self) -> "Machine":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<zxplug.Machine {self.name} at T-state {self.tstates}>"
