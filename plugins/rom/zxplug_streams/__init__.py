"""BASIC's streams as host files: `--input 4=FILE` serves INPUT #4, and `--output 5=FILE` takes PRINT #5.

Only the user attaches a file. Nothing that a program does can name one.
"""

from typing import TYPE_CHECKING

import zxplug
from zxplug_streams._device import Streams

if TYPE_CHECKING:
    from zxplug_cli import Options

__all__ = ["Plugin", "Streams"]


class Plugin:
    """Connect BASIC's streams 4 to 15 to text files on the host."""

    provides = ("streams",)
    requires = ("routines",)
    after = ("basic",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._streams = Streams(machine)
        machine.provide("streams", self._streams)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_addoption(self, parser: "Options") -> None:
        from zxplug_streams._flags import add_options

        add_options(parser)

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> dict[int, int]:
        return {number: reader.position for number, reader in self._streams._readers.items()}

    @zxplug.hookimpl
    def zxplug_restore(self, state: dict[int, int]) -> None:
        for number, reader in self._streams._readers.items():
            reader.position = state.get(number, 0)

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        self._streams._close()
