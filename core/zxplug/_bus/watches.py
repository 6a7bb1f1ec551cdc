"""What listens to addresses: memory-mapped devices and watchpoints. Only their pages leave the fast path."""

from collections.abc import Callable, Iterable
from typing import Any

from zxplug._bus.page_flags import *
from zxplug._bus.ports import Ports
from zxplug._errors import Error, require_addresses, require_callable, require_int, suggest
from zxplug._wiring import Handle
from zxplug.taps import Tap

_CYCLES = ("fetch", "read", "write", "idle", "in", "out")


class Watches(Ports):
    __slots__ = ("_mapped_readers", "_mapped_writers", "_watchers", "memory_watched")

    def __init__(self, frame_tstates: int) -> None:
        super().__init__(frame_tstates)
        self._mapped_readers: tuple[Tap, ...] = ()
        self._mapped_writers: tuple[Tap, ...] = ()
        self._watchers: tuple[Tap, ...] = ()
        self.memory_watched = False

    def on_read(self, address: int, handler: Callable[[int], int | None], size: int = 1) -> Handle:
        """Answer the processor's reads and fetches of `size` addresses with `handler(address)`.

        As with ports, answers are ANDed, and None leaves the read to the memory that is mapped there.
        """
        return self._map_device("read", address, size, handler)

    def on_write(self, address: int, handler: Callable[[int, int], object], size: int = 1) -> Handle:
        """Send the processor's writes to `size` addresses to `handler(address, value)`, and not to memory."""
        return self._map_device("write", address, size, handler)

    def _map_device(self, kind: str, address: int, size: int, handler: Callable[..., Any]) -> Handle:
        tap = Tap(kind, self.owner, require_callable(handler))
        start = require_int("the address", address, 0, 0xFFFF)
        tap.cover(range(start, start + require_int("the size", size, 1, 0x10000 - start)))
        return self._connect(tap)

    def watch(
        self,
        kinds: str | Iterable[str],
        handler: Callable[[str, int, int], object],
        addresses: int | range = range(0x10000),
        *,
        mask: int = 0,
        match: int = 0,
    ) -> Handle:
        """Call `handler(kind, address, value)` at the end of each such cycle, before a write takes effect.

        The kinds are "fetch", "read", "write", "idle" (once a T-state), "in" and "out". `mask` and
        `match` narrow the addresses further, as they do for ports.
        """
        taps = []
        for kind in [kinds] if isinstance(kinds, str) else kinds:
            if kind not in _CYCLES:
                raise Error(f"no bus cycle is called {kind!r}{suggest(str(kind), _CYCLES)}")
            tap = self._decoding_tap("watch", mask, match, require_callable(handler))
            tap.cycle = kind
            tap.cover(require_addresses(addresses))
            taps.append(tap)
        return self._connect(*taps)

    def count_accesses(self) -> Handle:
        """For a processor that records its own reads and writes: set COUNTED in the flags of every page."""
        self._wipe_notes(0, 0x10000)
        return self._connect(Tap("count", self.owner))

    def _rewire(self) -> None:
        super()._rewire()
        self._mapped_readers = self._of_kind("read")
        self._mapped_writers = self._of_kind("write")
        self._watchers = self._of_kind("watch")
        self.memory_watched = bool(self._of_kind("count"))
        self._watched_pages = [COUNTED if self.memory_watched else 0] * 256
        for tap in self._mapped_readers + self._mapped_writers + self._watchers:
            if tap.cycle not in ("in", "out"):
                self.memory_watched = True
                for page in range(tap.start >> 8, (tap.stop + 0xFF) >> 8):
                    self._watched_pages[page] |= WATCHED
                self._wipe_notes(tap.start, tap.stop)
        for page in range(256):
            self.page_flags[page] = self.page_flags[page] & (CONTENDED | LOGGED) | self._watched_pages[page]

    def _watched_read(self, kind: str, address: int, stored: int) -> int:
        value = -1
        for tap in self._mapped_readers:
            if tap.start <= address < tap.stop:
                value &= self._ask(tap, address)
        if value < 0:
            value = stored
        self._report(kind, address, value)
        if self._awaiting_fetch:
            self._call_after_fetch(address)
        return value

    def _watched_write(self, address: int, value: int) -> bool:
        """Tell watchers and devices of a write. True if a device took it, so that memory is not written."""
        self._report("write", address, value)
        taken = False
        for tap in self._mapped_writers:
            if tap.active and tap.start <= address < tap.stop:
                taken = True
                self._call(tap, tap.handler, (address, value))
        return taken

    def _report(self, kind: str, address: int, value: int) -> None:
        for tap in self._watchers:
            selected = tap.start <= address < tap.stop and address & tap.mask == tap.match
            if selected and tap.active and tap.cycle == kind:
                self._call(tap, tap.handler, (kind, address, value))
