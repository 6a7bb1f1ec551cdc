"""The 128K's memory paging, `machine.paging`: one latch, on any port with A15 and A1 low (0x7FFD).

    bits 0-2  the RAM bank at 0xC000
    bit 3     show bank 7 instead of bank 5
    bit 4     the 48K BASIC ROM instead of the editor's
    bit 5     ignore every further write, until reset

The machine file names the banks "rom0", "rom1" and "ram0" to "ram7", and says which are contended.
"""

from types import SimpleNamespace
from typing import Any

import attrs

import zxplug

__all__ = ["Paging", "Plugin"]

_PORT_MASK = 0x8002
_A14 = 0x4000
_RAM = 0x07
_SHADOW_SCREEN = 0x08
_BASIC_ROM = 0x10
_LOCK = 0x20
_BANK_SIZE = 0x4000


class Paging:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._bus = machine.bus
        # A replacement screen need not be able to show another bank.
        self._screen: Any = machine.screen if _takes_a_bank(machine.screen) else SimpleNamespace()
        self._roms = [_bank(machine.bus, f"rom{number}") for number in range(2)]
        self._rams = [_bank(machine.bus, f"ram{number}") for number in range(8)]
        self._latch = 0

    @property
    def latch(self) -> int:
        """The last byte that port 0x7FFD accepted. Assigning it pages at once, whatever the lock says."""
        return self._latch

    @latch.setter
    def latch(self, value: int) -> None:
        self._apply(zxplug.require_int("the paging latch", value, 0, 0xFF), changed=0xFF)

    @property
    def locked(self) -> bool:
        return bool(self._latch & _LOCK)

    def _write(self, port: int, value: int) -> None:
        if not self._latch & _LOCK:
            self._apply(value, changed=value ^ self._latch)

    def _apply(self, value: int, changed: int) -> None:
        self._latch = value
        if changed & _BASIC_ROM:
            self._bus.map(0x0000, self._roms[bool(value & _BASIC_ROM)])
        if changed & _RAM:
            self._bus.map(0xC000, self._rams[value & _RAM])
        if changed & _SHADOW_SCREEN:
            self._screen.bank = self._rams[7 if value & _SHADOW_SCREEN else 5]


def _takes_a_bank(screen: object) -> bool:
    return hasattr(screen, "bank") or hasattr(screen, "__dict__")


def _bank(bus: zxplug.Bus, name: str) -> zxplug.Bank:
    if name not in bus.banks or len(bus.banks[name].data) != _BANK_SIZE:
        raise zxplug.Error(f'needs a 16K memory bank named {name!r}; start from extends = "zx128"')
    return bus.banks[name]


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
