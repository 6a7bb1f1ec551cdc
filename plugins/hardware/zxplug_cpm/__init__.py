"""Enough of CP/M 2.2 to run a console program, `machine.cpm`.

A .com file is loaded at 0x0100. Hooks on the BDOS and BIOS entries serve the console from standard input and
output, and a warm boot ends the run. There are no disks.
"""

import zxplug
from zxplug_cpm._system import CPM, Polls

__all__ = ["CPM", "Plugin"]


class Plugin:
    """Runs CP/M console programs."""

    requires = ("cpu", "banks")
    provides = ("cpm",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._cpm = CPM(machine)
        machine.provide("cpm", self._cpm)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._cpm._boot()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Polls:
        return self._cpm._polls

    @zxplug.hookimpl
    def zxplug_restore(self, state: Polls) -> None:
        self._cpm._polls = state

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_checkpoint(self) -> tuple[int, int]:
        return self._cpm._keys.position, self._cpm._screen.column

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_revisit(self, state: tuple[int, int]) -> None:
        self._cpm._keys.position, self._cpm._screen.column = state

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(
                name="CP/M program",
                extensions=(".com",),
                load=lambda machine, file: self._cpm._load(file.data),
                describe=lambda file: f"loads at 0x0100 to 0x{0xFF + len(file.data):04X}",
                limit=1 << 20,
                machine=lambda file: "cpm",
            )
        ]
