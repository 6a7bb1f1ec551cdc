"""What the targets for files share: doing with a file what `zxplug info` and `zxplug run` do."""

import contextlib
import functools
import os
import tempfile
from pathlib import Path
from typing import Any, ClassVar

import zxplug
from fuzz.targets import Target
from zxplug import discovery

_START_UP_FRAMES = 100


@functools.cache
def _started(name: str, settings: tuple[tuple[str, Any], ...]) -> tuple[zxplug.Machine, zxplug.State]:
    machine = zxplug.Machine.from_config(name, settings=dict(settings))
    if "keyboard" in machine.devices:
        machine.run(frames=_START_UP_FRAMES)
    return machine, machine.snapshot()


def started(name: str = "zx48", **settings: Any) -> zxplug.Machine:
    """The one machine of this kind, put back to just after its start-up."""
    machine, state = _started(name, tuple(sorted(settings.items())))
    machine.restore(state)
    return machine


def saved(machine: zxplug.Machine, extension: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        machine.save(path := Path(folder, f"seed{extension}"))
        return path.read_bytes()


def write_input(name: str, data: bytes) -> None:
    """As the only file in the folder. Writing over the last one would make the file system wait for it."""
    for left_over in os.listdir():
        os.remove(left_over)
    Path(name).write_bytes(data)


def require_running(machine: zxplug.Machine, tstates: int = 2000) -> None:
    before = machine.tstates
    machine.run(tstates=tstates)
    assert machine.tstates != before or machine.stopped, "the machine no longer runs"


class Media(Target):
    extension: ClassVar[str]
    machine_name = "zx48"  # unless the file asks for another
    options: ClassVar[dict[str, Any]] = {}  # of `load`, for a file that is found to be of this format

    def __init__(self) -> None:
        self._formats = discovery.formats()

    def accepts(self, data: bytes) -> bool:
        machine = None
        try:
            found, file = self._formats.open(zxplug.MediaFile(f"input{self.extension}", data))
            if found.describe:
                found.describe(file)
            name = found.machine(file) if found.machine else None
            machine = started(name or self.machine_name, **(found.settings(file) if found.settings else {}))
            expected = self.extension in found.extensions
            machine.load(file, **self.options if expected else {})
        except zxplug.Error:
            if machine is not None:
                require_running(machine)
            return False
        if expected:
            with contextlib.suppress(zxplug.Error):  # such as a recording that loses step
                self.use(machine, file)
        require_running(machine)
        return True

    def use(self, machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
        """Bring into play what loading left for later."""
        machine.run(frames=1)
