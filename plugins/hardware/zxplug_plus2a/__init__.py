"""The gate array of the +2A and +3: its paging, `machine.paging`, and its contention.

Port 0x7FFD is the 128K's, but needs A14 high. Its lock, bit 5, also locks port 0x1FFD:

    bit 0     fill the address space with RAM
    bits 1-2  then, which banks: 0 1 2 3, or 4 5 6 7, or 4 5 6 3, or 4 7 6 3
    bit 2     otherwise, the high bit of the ROM's number
    bit 3     the disk motors
    bit 4     the printer's strobe

The gate array delays only cycles that really use memory, so ports and idle cycles never wait.
"""

import contextlib
import functools
from typing import Literal

import attrs

import zxplug
from zxplug_spectrum import BANK_SIZE, PLUS2A, PLUS3

__all__ = ["GateArray", "Plugin"]

_SHADOW_SCREEN = 0x08
_FIRST_WAIT, _LINE_TSTATES, _PAPER_LINES = 14_361, 228, 192
_WAITS_IN_A_LINE = bytes([1, 0, 7, 6, 5, 4, 3, 2]) * 16
_MEMORY_BITS_7FFD, _MEMORY_BITS_1FFD = 0x17, 0x07


class GateArray:
    """Assigning either latch pages at once, whatever the lock says."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._bus = machine.bus
        self._screen = machine.screen
        for name in [f"rom{number}" for number in range(4)] + [f"ram{number}" for number in PLUS2A.ram]:
            if name not in self._bus.banks or len(self._bus.banks[name].data) != BANK_SIZE:
                raise zxplug.Error(f'needs a 16K memory bank named {name!r}; start from extends = "plus2a"')
        self._latch = self._latch_1ffd = 0

    @property
    def latch(self) -> int:
        """The last byte that port 0x7FFD accepted."""
        return self._latch

    @latch.setter
    def latch(self, value: int) -> None:
        self._page(zxplug.require_int("the paging latch", value, 0, 0xFF), self._latch_1ffd, everything=True)

    @property
    def latch_1ffd(self) -> int:
        """The last byte that port 0x1FFD accepted."""
        return self._latch_1ffd

    @latch_1ffd.setter
    def latch_1ffd(self, value: int) -> None:
        self._page(self._latch, zxplug.require_int("the paging latch", value, 0, 0xFF), everything=True)

    @property
    def locked(self) -> bool:
        return PLUS2A.is_locked((self._latch,))

    def _write_7ffd(self, port: int, value: int) -> None:
        if not self.locked:
            self._page(value, self._latch_1ffd)

    def _write_1ffd(self, port: int, value: int) -> None:
        if not self.locked:
            self._page(self._latch, value)

    def _page(self, latch: int, latch_1ffd: int, everything: bool = False) -> None:
        bus = self._bus
        before = _banks_for(self._latch & _MEMORY_BITS_7FFD, self._latch_1ffd & _MEMORY_BITS_1FFD)
        for slot, name in enumerate(_banks_for(latch & _MEMORY_BITS_7FFD, latch_1ffd & _MEMORY_BITS_1FFD)):
            if everything or name != before[slot]:
                bus.map(slot * BANK_SIZE, bus.banks[name])
        if everything or (latch ^ self._latch) & _SHADOW_SCREEN:
            with contextlib.suppress(AttributeError):  # a replacement screen need not show other banks
                self._screen.bank = bus.banks["ram7" if latch & _SHADOW_SCREEN else "ram5"]
        self._latch, self._latch_1ffd = latch, latch_1ffd


@functools.cache
def _banks_for(latch: int, latch_1ffd: int) -> tuple[str, ...]:
    return tuple(map(str, PLUS2A.banks_for((latch, latch_1ffd))))


def _delays(frame_tstates: int) -> bytes:
    paper = _WAITS_IN_A_LINE.ljust(_LINE_TSTATES, b"\0") * _PAPER_LINES
    return (bytes(_FIRST_WAIT) + paper).ljust(frame_tstates, b"\0")[:frame_tstates]


class Plugin:
    """The paging and contention of the +2A and +3."""

    requires = ("banks", "screen")  # after the ULA, whose contention rules these replace
    provides = ("paging", "model")

    @attrs.frozen
    class Settings:
        model: Literal["+2A", "+3"] = "+2A"  # what snapshots say that it is

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        model = PLUS3 if settings.model == PLUS3.name else PLUS2A
        paging = self._paging = GateArray(machine)
        for latch, write in zip(model.latches, (paging._write_7ffd, paging._write_1ffd), strict=True):
            machine.bus.on_out(latch.mask, latch.port & latch.mask, write)
        machine.bus.set_contention(_delays(machine.frame_tstates), port_waits=bytes(4), idle_waits=False)
        machine.provide("paging", paging)
        machine.provide("model", model)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._paging._page(0, 0, everything=True)

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> tuple[int, int]:
        return self._paging.latch, self._paging.latch_1ffd

    @zxplug.hookimpl
    def zxplug_restore(self, state: tuple[int, int]) -> None:
        self._paging._latch, self._paging._latch_1ffd = (
            state  # the bus and the screen restore their own banks
        )
