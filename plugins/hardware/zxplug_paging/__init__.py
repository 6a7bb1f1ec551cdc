"""The 128K's memory paging, `machine.paging`: one latch, on any port with A15 and A1 low (0x7FFD).

    bits 0-2  the RAM bank at 0xC000
    bit 3     show bank 7 instead of bank 5
    bit 4     the 48K BASIC ROM instead of the editor's
    bit 5     ignore every further write, until reset

The machine file names the banks "rom0", "rom1" and "ram0" to "ram7", and says which are contended.
"""

import attrs

import zxplug
from zxplug_paging._paging import Paging

__all__ = ["Paging", "Plugin"]

_PORT_MASK = 0x8002
_A14 = 0x4000


class Plugin:
    """The 128K's memory paging on port 0x7FFD."""

    requires = ("banks", "screen")
    provides = ("paging",)

    @attrs.frozen
    class Settings:
        latch_on_read: bool = True
        decode_a14: bool = False  # as the +2A and +3 do, to keep their port 0x1FFD apart

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        paging = self._paging = Paging(machine)
        match = _A14 * settings.decode_a14
        mask = _PORT_MASK | match
        machine.bus.on_out(mask, match, paging._write)
        if settings.latch_on_read:
            # The decoder ignores the RD and WR lines, so a read latches whatever is on the data bus.
            machine.bus.watch("in", lambda _, port, value: paging._write(port, value), mask=mask, match=match)
        machine.provide("paging", paging)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._paging.latch = 0

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> int:
        return self._paging.latch

    @zxplug.hookimpl
    def zxplug_restore(self, state: int) -> None:
        self._paging._latch = state  # the bus and the screen restore their own banks
