"""What listens on the bus: port decoders, watchpoints and execution traps."""

import mmap
from array import array
from collections.abc import Callable
from functools import partial
from typing import Any

from zxplug._wiring import Bank, Handle

__all__ = ["Tap", "Traps"]


class Tap:
    """One listener. Ports decode by `mask` and `match`; traps and watchpoints cover `start:stop`."""

    def __init__(self, kind: str, owner: str, handler: Callable[..., Any] | None = None) -> None:
        self.kind = kind
        self.owner = owner  # the plugin that was attaching when it was made, or ""
        self.handler: Any = handler
        self.active = True
        self.exclusive = False
        self.after_fetch = False
        self.mask = 0
        self.match = 0
        self.table = bytearray(1)
        self.log: Any = None
        self.cycle = ""
        self.start = 0
        self.stop = 0
        self.bank: Bank | None = None
        self.order = (0.0, 0)

    def cover(self, addresses: range) -> None:
        self.start = addresses.start
        self.stop = addresses.stop


class Traps:
    """Execution traps, and a flag for each trapped address or byte of the store.

    `changes` counts additions and removals.
    """

    def __init__(self, store_size: int) -> None:
        self.address_flags = bytearray(0x10000)
        self.bank_flags = mmap.mmap(-1, store_size, access=mmap.ACCESS_COPY)
        self.changes = 0
        self._single: dict[tuple[Bank | None, int], list[Tap]] = {}
        self._ranged: list[Tap] = []
        # A cache for `find`, indexed by the address's low 12 bits: each result, and the key that it is for.
        self._found: list[tuple[Tap, ...]] = [()] * 0x1000
        self._found_for = array("q", [-1]) * 0x1000

    def add(self, trap: Tap) -> Handle:
        if trap.stop == trap.start + 1:
            self._single.setdefault((trap.bank, _first_flag(trap)), []).append(trap)
        else:
            self._ranged.append(trap)
        self._flag(trap, 1)
        self._changed()
        return Handle(partial(self._remove, trap))

    def all(self) -> list[Tap]:
        return [trap for traps in self._single.values() for trap in traps] + self._ranged

    def find(self, address: int, bank: Bank | None, offset: int) -> tuple[Tap, ...]:
        """The traps, in calling order, on `address` when it shows byte `offset` of the store."""
        key = (self.changes & 0x7FFFFF) << 40 | offset << 16 | address
        slot = address & 0xFFF
        if self._found_for[slot] != key:
            traps = list(self._single.get((None, address), ()))
            if bank is not None:
                traps += self._single.get((bank, offset), ())
            for trap in self._ranged:
                distance = (address if trap.bank is None else offset) - _first_flag(trap)
                if 0 <= distance < trap.stop - trap.start:
                    traps.append(trap)
            self._found[slot] = tuple(sorted(traps, key=_order))
            self._found_for[slot] = key
        return self._found[slot]

    def _remove(self, trap: Tap) -> None:
        if not trap.active:
            return
        trap.active = False
        self._flag(trap, 0)
        if trap.stop == trap.start + 1:
            key = (trap.bank, _first_flag(trap))
            self._single[key].remove(trap)
            overlapping = self._single[key] + self._ranged
            if not self._single[key]:
                del self._single[key]
        else:
            self._ranged.remove(trap)
            overlapping = self.all()
        for other in overlapping:
            self._flag(other, 1)
        self._changed()

    def _flag(self, trap: Tap, flag: int) -> None:
        start = _first_flag(trap)
        flags = self.address_flags if trap.bank is None else self.bank_flags
        length = trap.stop - trap.start
        memoryview(flags)[start : start + length] = bytes([flag]) * length

    def _changed(self) -> None:
        self.changes += 1
        if not self.changes & 0x7FFFFF:  # the count in a key has wrapped round
            self._found_for = array("q", [-1]) * 0x1000


def _first_flag(trap: Tap) -> int:
    return trap.start if trap.bank is None else trap.bank.offset + trap.start % len(trap.bank.data)


def _order(trap: Tap) -> tuple[float, int]:
    return trap.order
