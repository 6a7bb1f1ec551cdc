"""Stand-ins for the machine's devices, so that the real ones never see what a spare Z80 does."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import zxplug
from zxplug_routines._moment import Layout, change_layout
from zxplug_spectrum import BANK_SIZE, Spectrum

if TYPE_CHECKING:
    from zxplug.taps import Tap

MOST_WRITES = 1 << 20  # to devices; a loop that never ends would fill memory with them


class Paged(NamedTuple):
    """How an access to a device changed the machine's paging."""

    before: Layout
    after: Layout
    latches: tuple[int, ...]


class Access(NamedTuple):
    """A cycle that reaches a device. Its kind is "in" or "out", or "read" or "write" for one in memory."""

    kind: str
    address: int
    value: int
    paged: Paged | None = None


class StandIns:
    """Answers the spare's reads, keeps its writes, and pages its memory.

    It knows how the Spectrum's own latches page, and where overlays switch themselves. Of any other device
    it knows only what it is shown by `follow`: what the same access did on the machine.
    """

    def __init__(self, machine: zxplug.Machine, bus: zxplug.Bus, spectrum: Spectrum | None) -> None:
        self._real = machine.bus
        self._bus = bus
        self._spectrum = spectrum
        self.latches: tuple[int, ...] = ()
        self.writes: list[Access] = []
        self.guesses: dict[tuple[str, int], int] = {}  # the reads that nothing could answer
        self.read_port: Callable[[int], int] | None = None  # if set, it answers every port
        self._reads: dict[tuple[str, int], list[Access]] = {}  # the next answer is last
        self._paging_writes: dict[tuple[str, int, int], list[Paged | None]] = {}
        self._devices: list[Tap] = []
        self._wiring: list[zxplug.Handle] = []
        self._wired_for = (-1, -1)
        bus.on_in(0, 0, partial(self._read, "in"))
        bus.on_out(0, 0, partial(self._write, "out"))

    def start(self, latches: tuple[int, ...]) -> None:
        """Forget the last run."""
        self.latches, self.read_port = latches, None
        if self.writes or self.guesses or self._reads or self._paging_writes:
            self.writes, self.guesses, self._reads, self._paging_writes = [], {}, {}, {}
        real = self._real
        if (changes := (real.rewirings, real.traps.changes if real.overlays else 0)) != self._wired_for:
            self._wired_for = changes
            self._wire()

    def follow(self, accesses: Iterable[Access]) -> None:
        """Replay these accesses: as the spare makes each, it gets the same answer and change of paging."""
        for access in accesses:
            if access.kind in ("in", "read"):
                self._reads.setdefault(access[:2], []).insert(0, access)
            else:
                self._paging_writes.setdefault(access[:3], []).insert(0, access.paged)

    def are_alike(self, handlers: Access, originals: Access) -> bool:
        """Whether two writes match. A handler may omit a port's high byte if no device decodes it."""
        if handlers[:3] == originals[:3]:
            return True
        return handlers[:3] == ("out", originals.address & 0xFF, originals.value) and all(
            (handlers.address & tap.mask == tap.match) == (originals.address & tap.mask == tap.match)
            for tap in self._devices
            if tap.kind == "out"
        )

    def _wire(self) -> None:
        bus, taps = self._bus, self._real.taps()
        for handle in self._wiring:
            handle.remove()
        self._devices = [tap for tap in taps if tap.kind in ("in", "out")]
        self._wiring = []
        for tap in taps:
            if tap.kind == "read":
                self._wiring.append(bus.on_read(tap.start, partial(self._read, "read"), tap.stop - tap.start))
            elif tap.kind == "write":
                handler = partial(self._write, "write")
                self._wiring.append(bus.on_write(tap.start, handler, tap.stop - tap.start))
            elif (switch := _overlay_switch(tap)) is not None:
                overlay = bus.overlays[self._real.overlays.index(switch[0])]
                addresses, bank = range(tap.start, tap.stop), tap.bank and bus.bank(tap.bank.name)
                self._wiring.append(
                    overlay.switch_at(addresses, switch[1], after_fetch=tap.after_fetch, bank=bank)
                )

    def _read(self, kind: str, address: int) -> int | None:
        if kind == "in" and self.read_port is not None:
            return self.read_port(address)
        known = self._reads.get((kind, address))
        if known is None and kind == "in":  # a handler may leave out the port's high byte
            known = self._reads.get((kind, address & 0xFF))
        if known:
            access = known.pop() if len(known) > 1 else known[0]
            self._page_as(access.paged)
            return access.value
        if kind == "read":
            self.guesses[kind, address] = self._bus.peek(address)
            return None
        # Reading a port table changes nothing, so the keyboard and joysticks can answer for themselves.
        taps = [tap for tap in self._devices if tap.kind == "in" and address & tap.mask == tap.match]
        value = 0xFF
        for tap in taps:
            if tap.handler is None:
                value &= tap.table[address >> 8 if tap.log is None else tap.log.last & 0xFF]
        if not taps or any(tap.handler is not None for tap in taps):
            self.guesses[kind, address] = value
        self._reads[kind, address] = [Access(kind, address, value)]
        return value

    def _write(self, kind: str, address: int, value: int) -> None:
        if len(self.writes) < MOST_WRITES:
            self.writes.append(Access(kind, address, value))
        if kind == "out":
            self._write_latch(address, value)
        # What was seen on the machine comes second, so that it corrects the model for an extended latch.
        known = self._paging_writes.get((kind, address, value))
        if known is None and kind == "out":
            known = self._paging_writes.get((kind, address & 0xFF, value))
        if known:
            self._page_as(known.pop())

    def _write_latch(self, port: int, value: int) -> None:
        """Page as the Spectrum's own hardware would."""
        spectrum, before = self._spectrum, self.latches
        if spectrum is None or (after := latches_after(spectrum, before, port, value)) == before:
            return
        self.latches = after
        banks = zip(spectrum.model.banks_for(before), spectrum.model.banks_for(after), strict=True)
        for quarter, (old, new) in enumerate(banks):
            if new != old and new is not None:
                self._bus.map(quarter * BANK_SIZE, self._bus.bank(new))

    def _page_as(self, paged: Paged | None) -> None:
        if paged is not None:
            change_layout(self._bus, paged.before, paged.after)
            self.latches = paged.latches


def latches_after(spectrum: Spectrum, latches: tuple[int, ...], port: int, value: int) -> tuple[int, ...]:
    """The paging latches after a port write. Writes to other ports, the usual case, return quickly."""
    for latch in spectrum.model.latches:
        if not (port ^ latch.port) & latch.mask:
            return spectrum.latches_after(latches, port, value)
    return latches


def _overlay_switch(tap: "Tap") -> tuple[zxplug.Overlay, bool] | None:
    """For a trap that `Overlay.switch_at` made: the overlay, and what its `active` is set to."""
    match tap.handler:
        case partial(args=(zxplug.Overlay() as overlay, "active", active)) if tap.kind == "execute":
            return overlay, bool(active)
    return None
