"""The latch itself. It is compiled, since some programs write to it hundreds of times a frame."""

from types import SimpleNamespace
from typing import Any

import zxplug

_RAM = 0x07
_SHADOW_SCREEN = 0x08
_BASIC_ROM = 0x10
_LOCK = 0x20
_BANK_SIZE = 0x4000


class Paging:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._map = machine.bus.map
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
        self._apply(zxplug.require_int("the paging latch", value, 0, 0xFF), 0xFF)

    @property
    def locked(self) -> bool:
        return bool(self._latch & _LOCK)

    def _write(self, port: int, value: int) -> None:
        if not self._latch & _LOCK:
            self._apply(value, value ^ self._latch)

    def _apply(self, value: int, changed: int) -> None:
        self._latch = value
        if changed & _BASIC_ROM:
            self._map(0x0000, self._roms[1 if value & _BASIC_ROM else 0])
        if changed & _RAM:
            self._map(0xC000, self._rams[value & _RAM])
        if changed & _SHADOW_SCREEN:
            self._screen.bank = self._rams[7 if value & _SHADOW_SCREEN else 5]


def _takes_a_bank(screen: object) -> bool:
    return hasattr(screen, "bank") or hasattr(screen, "__dict__")


def _bank(bus: zxplug.Bus, name: str) -> zxplug.Bank:
    if name not in bus.banks or len(bus.banks[name].data) != _BANK_SIZE:
        raise zxplug.Error(f'needs a 16K memory bank named {name!r}; start from extends = "zx128"')
    return bus.banks[name]
