"""The search itself. It looks at every RAM bank, paged in or not."""

import os
from collections.abc import Iterable

import attrs
import numpy as np
from numpy.typing import NDArray

import zxplug
from zxplug_cheats import Poke, Trainer, encode_pok
from zxplug_spectrum import spectrum_of

_MOST_POKES = 100  # more means that the search has not been narrowed, and poking them would wreck the program
_PAGED_FROM = 0xC000


@attrs.frozen
class Found:
    """A byte that has passed every test so far."""

    address: int
    """Where the program sees it while its bank is paged in."""
    bank: str
    value: int
    """What it holds now."""


class MemorySearch:
    """Starts with every byte of RAM. Each test keeps those that pass, and returns how many are left.

    A test compares memory as it is now with how it was at the previous test, or at the start.
    """

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._spectrum = spectrum_of(machine)
        banks = (bank for bank in machine.bus.banks.values() if bank.writable)
        self._origins = dict(
            sorted(((bank, self._origin_of(bank)) for bank in banks), key=lambda pair: pair[1])
        )
        self.restart()

    def restart(self) -> None:
        """Begin again, with every byte of RAM."""
        self._before = self._ram()
        self._left = np.arange(len(self._before))

    def equal_to(self, value: int) -> int:
        return self._keep(np.equal, zxplug.require_int("the value", value, 0, 255))

    def changed(self) -> int:
        return self._keep(np.not_equal)

    def unchanged(self) -> int:
        return self._keep(np.equal)

    def up(self) -> int:
        return self._keep(np.greater)

    def down(self) -> int:
        return self._keep(np.less)

    def __len__(self) -> int:
        return len(self._left)

    def __repr__(self) -> str:
        return f"<MemorySearch with {len(self):,} bytes left>"

    @property
    def found(self) -> list[Found]:
        """The bytes that are left, in the order of their banks' addresses."""
        return self.some(0, len(self))

    def some(self, start: int, count: int) -> list[Found]:
        """A part of `found`. A list on the screen uses it while there are still thousands."""
        wanted, found, first = self._left[start : start + count], [], 0
        for bank, origin in self._origins.items():
            offsets = wanted[(first <= wanted) & (wanted < first + len(bank.data))] - first
            found += [Found((origin + at) & 0xFFFF, bank.name, bank.data[at]) for at in offsets.tolist()]
            first += len(bank.data)
        return found

    def poke(self, value: int, only: Iterable[Found] | None = None) -> None:
        """Put `value` in all the bytes that are left, or in `only` those."""
        value = zxplug.require_int("the value", value, 0, 255)
        for each in self._chosen(only):
            bank = self._machine.bus.bank(each.bank)
            bank.data[(each.address - self._origins[bank]) & 0xFFFF] = value

    def save_pok(
        self,
        path: str | os.PathLike[str],
        value: int | None = None,
        *,
        name: str = "Cheat",
        only: Iterable[Found] | None = None,
    ) -> None:
        """Write a POK file with one trainer, which does as `poke` would. With no `value`, it asks for one."""
        if value is not None:
            value = zxplug.require_int("the value", value, 0, 255)
        pokes = (Poke(self._pok_bank(each), each.address, value, None) for each in self._chosen(only))
        zxplug.write_file(path, encode_pok([Trainer(name, tuple(pokes))]))

    def _keep(self, compare: np.ufunc, value: int | None = None) -> int:
        now = self._ram()
        self._left = self._left[
            compare(now[self._left], self._before[self._left] if value is None else value)
        ]
        self._before = now
        return len(self)

    def _ram(self) -> NDArray[np.uint8]:
        return np.frombuffer(b"".join(bank.data for bank in self._origins), np.uint8)

    def _chosen(self, only: Iterable[Found] | None) -> list[Found]:
        if only is None and len(self) > _MOST_POKES:
            raise zxplug.Error(
                f"{len(self):,} bytes are left; narrow the search to {_MOST_POKES} or fewer first"
            )
        chosen = self.found if only is None else list(only)
        if not chosen:
            raise zxplug.Error("the search has found nothing")
        return chosen

    def _origin_of(self, bank: zxplug.Bank) -> int:
        """The address of a bank's first byte: its usual place, or else the top of memory."""
        bus, spectrum = self._machine.bus, self._spectrum
        if spectrum is not None and spectrum.model.has_paging and bank in spectrum.ram.values():
            names = spectrum.model.banks_for((0,) * len(spectrum.latches))
            return names.index(bank.name) * len(bank.data) if bank.name in names else _PAGED_FROM
        mapped = (address for address in range(0, 0x10000, 0x100) if bus.bank_at(address) is bank)
        overlaid = (overlay.address - overlay.offset for overlay in bus.overlays if overlay.bank is bank)
        return next(overlaid, next(mapped, max(0, 0x10000 - len(bank.data))))

    def _pok_bank(self, found: Found) -> int | None:
        spectrum = self._spectrum
        if spectrum is None or not spectrum.model.has_paging or found.address < _PAGED_FROM:
            return None
        return next((number for number, bank in spectrum.ram.items() if bank.name == found.bank), None)
