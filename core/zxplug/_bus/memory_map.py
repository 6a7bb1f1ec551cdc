"""Banks of ROM and RAM in one store, and the table of 256-byte pages that shows them to the processor."""

import mmap
from array import array
from typing import Any

from zxplug._bus.clock import Clock
from zxplug._bus.page_flags import *
from zxplug._errors import Error, require_bytes, require_int, suggest
from zxplug._wiring import Bank
from zxplug.log import Log

_STORE_SIZE = 4 << 20  # address space only: the system commits what banks use
_SPARE = 0x8000  # left free at the store's end, so that a floating bus offset cannot point past it
_NO_NOTES = array("h", [-0x8000]) * 0x10000
_OPEN_PAGE = 0  # store offset of the 0xFF bytes that unmapped addresses read
_DISCARD_PAGE = 0x100  # store offset where writes to ROM and unmapped addresses go


class MemoryMap(Clock):
    __slots__ = (
        "_active_overlays", "_logged", "_logs", "_mappings", "_page_banks", "_store_used", "_view",
        "_watched_pages", "banks", "noted_pages", "page_flags", "page_logs", "plain_code", "read_offset",
        "store", "tracks_noted_pages", "write_offset",
    )  # fmt: skip

    def __init__(self, frame_tstates: int) -> None:
        super().__init__(frame_tstates)
        self.store = mmap.mmap(-1, _STORE_SIZE, access=mmap.ACCESS_COPY)
        self._view = memoryview(self.store)
        self._view[_OPEN_PAGE : _OPEN_PAGE + 0x100] = b"\xff" * 0x100
        self._store_used = _DISCARD_PAGE + 0x100
        self.banks: dict[str, Bank] = {}
        self.read_offset = [0] * 256  # store[read_offset[address >> 8] + address] is the byte there
        self.write_offset = [0] * 256
        self.page_flags = [0] * 256
        # The processor's notes. At an address with no trap or watch, it notes the bank and the contention, so
        # that next time one comparison is enough. Any change here wipes the notes that it may make untrue.
        self.plain_code = array("h", [-0x8000]) * 0x10000
        # A processor that sets `noted_pages[page]` with each note says so, and paging wipes only those pages.
        self.noted_pages = [True] * 256
        self.tracks_noted_pages = False
        self._watched_pages = [0] * 256
        self._page_banks: list[Bank | None] = [None, None]  # for each page of the store
        self._mappings: dict[tuple[int, int], tuple[str | None, int]] = {}
        self._active_overlays: tuple[tuple[tuple[int, int], tuple[str, int]], ...] = ()
        self._logged: dict[Bank, tuple[int, Log]] = {}
        self.page_logs: list[Any] = [None] * 256  # the `Log` of each LOGGED page
        self._logs: dict[str | tuple[int, int], Log] = {}
        self.unmap(0, 0x10000)

    def add_bank(
        self, name: str, size: int, *, writable: bool = True, contended: bool = False, data: bytes = b""
    ) -> Bank:
        """Make a bank of `size` bytes (a multiple of 256) that starts with `data`. It is not mapped yet."""
        if (old := self.banks.get(name)) is not None:
            if (old.owner, len(old.data), old.writable) != (self.owner or None, size, writable):
                raise Error(f"there is already a memory bank named {name!r}")
            if not writable:  # a reloaded plugin gets its bank back, with its RAM as it was or its new ROM
                old.data[:] = require_bytes(f"the data for bank {name!r}", data).ljust(size, b"\0")
            return old
        room = _STORE_SIZE - _SPARE - self._store_used
        size = _require_pages(f"the size of bank {name!r}", size, 0x100, room)
        data = require_bytes(f"the data for bank {name!r}", data)
        require_int(f"the length of the data for bank {name!r}", len(data), 0, size)
        start = self._store_used
        self._store_used += size
        view = self._view[start : start + size]
        bank = self.banks[name] = Bank(name, view, writable, contended, start, self.owner)
        bank.data[: len(data)] = data
        self._page_banks += [bank] * (size >> 8)
        return bank

    def bank(self, name: str) -> Bank:
        if name not in self.banks:
            raise Error(f"no memory bank named {name!r}{suggest(name, self.banks)}")
        return self.banks[name]

    def _require_own(self, bank: Bank) -> None:
        # Another machine's bank has offsets that mean something else here, or nothing.
        if not isinstance(bank, Bank) or self.banks.get(bank.name) is not bank:
            raise Error(f"{bank!r} is not a bank of this machine; bus.bank(name) gives one")

    def bank_at(self, address: int) -> Bank | None:
        return self._page_banks[(self.read_offset[(address >> 8) & 0xFF] + (address & 0xFFFF)) >> 8]

    def map(self, address: int, bank: Bank, offset: int = 0, size: int | None = None) -> None:
        """Show `size` bytes (default: the rest) of `bank` from `offset` at `address`."""
        self._remap(address, self._checked_size(address, bank, offset, size), bank, offset)

    def _checked_size(self, address: int, bank: Bank, offset: int, size: int | None) -> int:
        self._require_own(bank)
        rest = len(bank.data) - _require_pages("the offset in the bank", offset, 0, len(bank.data) - 0x100)
        checked = rest if size is None else _require_pages("the size to map", size, 0x100, rest)
        _require_pages("the address to map", address, 0, 0x10000 - checked)
        return checked

    def unmap(self, address: int, size: int) -> None:
        """Leave addresses with no memory: they read 0xFF and ignore writes."""
        size = _require_pages("the size to unmap", size, 0x100, 0x10000)
        self._remap(_require_pages("the address to unmap", address, 0, 0x10000 - size), size, None, 0)

    def _remap(self, address: int, size: int, bank: Bank | None, offset: int) -> None:
        self._mappings.pop(area := (address, size), None)  # the newest goes last, as it lies over the rest
        self._mappings[area] = (None if bank is None else bank.name, offset)
        if self._active_overlays:
            self._refresh_pages(address, address + size)
        else:
            self._map_pages(address, size, bank, offset)

    @property
    def mappings(self) -> list[tuple[int, int, Bank | None, int]]:
        """The address, size, bank and offset of each `map` or `unmap` in force, the lowest first."""
        return [
            (*area, self.banks.get(name or ""), offset) for area, (name, offset) in self._mappings.items()
        ]

    def _layers(self) -> list[tuple[tuple[int, int], tuple[str | None, int]]]:
        """All that is mapped, the lowest first, each as `(address, size), (bank's name, offset)`."""
        return [*self._mappings.items(), *self._active_overlays]

    def _refresh_pages(self, start: int, stop: int) -> None:
        for (address, size), (name, offset) in self._layers():
            first, end = max(start, address), min(stop, address + size)
            if first < end:
                bank = None if name is None else self.banks[name]
                self._map_pages(first, end - first, bank, offset + first - address)

    def _wipe_notes(self, start: int, stop: int) -> None:
        self.plain_code[start:stop] = _NO_NOTES[start:stop]

    def _map_pages(self, address: int, size: int, bank: Bank | None, offset: int) -> None:
        logged_size, log = (0, None) if bank is None else self._logged.get(bank, (0, None))
        writable, contended = (False, False) if bank is None else (bank.writable, bank.contended)
        start = 0 if bank is None else bank.offset + offset - address
        for page in range(address >> 8, (address + size) >> 8):
            logged = (page << 8) - address + offset < logged_size
            if logged:
                self.page_logs[page] = log
            self.read_offset[page] = start if bank is not None else _OPEN_PAGE - (page << 8)
            self.write_offset[page] = start if writable else _DISCARD_PAGE - (page << 8)
            self.page_flags[page] = CONTENDED * contended | LOGGED * logged | self._watched_pages[page]
            if self.noted_pages[page]:
                self.noted_pages[page] = not self.tracks_noted_pages
                self._wipe_notes(page << 8, (page + 1) << 8)

    def log_writes(self, bank: Bank, size: int) -> Log:
        """Log the processor's changes to the first `size` bytes of `bank`, to reconstruct its recent past.

        An entry is `(bank.offset + offset) << 8 | the byte that was there`, timed at the end of the cycle.
        """
        self._require_own(bank)
        size = _require_pages("the size to log", size, 0x100, len(bank.data))
        log = self._logs.setdefault(bank.name, Log())
        self._logged[bank] = (max(size, self._logged.get(bank, (0, log))[0]), log)
        self._refresh_pages(0, 0x10000)
        return log

    def peek(self, address: int) -> int:
        """Read a byte with no time passing and nobody told."""
        address &= 0xFFFF
        return self.store[self.read_offset[address >> 8] + address]

    def poke(self, address: int, value: int) -> None:
        """Write a byte with no time passing and nobody told. ROM ignores it."""
        address &= 0xFFFF
        self.store[self.write_offset[address >> 8] + address] = value & 0xFF

    def peek_range(self, address: int, length: int) -> bytes:
        """`length` bytes from `address`, wrapping at the top of memory."""
        data = bytearray()
        while len(data) < length:
            at = (address + len(data)) & 0xFFFF
            start = self.read_offset[at >> 8] + at
            data += self._view[start : start + min(0x100 - (at & 0xFF), length - len(data))]
        return bytes(data)

    def poke_range(self, address: int, data: bytes) -> None:
        values = data if type(data) is bytes else require_bytes("the data", data)
        done = 0
        while done < len(values):
            at = (address + done) & 0xFFFF
            start = self.write_offset[at >> 8] + at
            count = min(0x100 - (at & 0xFF), len(values) - done)
            self.store[start : start + count] = values[done : done + count]
            done += count


def _require_pages(what: str, value: int, lowest: int, highest: int) -> int:
    number = value if type(value) is int and 0 <= value <= 0x10000 else -1
    if not lowest <= number <= highest:  # tested here first, since paging can call this many times a frame
        number = require_int(what, value, lowest, highest)
    if number & 0xFF:
        raise Error(f"{what} must be a multiple of 256, not {number}")
    return number
