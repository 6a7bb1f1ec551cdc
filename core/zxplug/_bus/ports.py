"""Connecting devices to ports, which decode by mask and match."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

from zxplug._bus.traps import Trapping
from zxplug._errors import Error, require_callable, require_int
from zxplug._wiring import Handle
from zxplug.log import Log
from zxplug.taps import Tap


class Ports(Trapping):
    __slots__ = ("_connected", "_readers", "_writers", "rewirings")

    def __init__(self, frame_tstates: int) -> None:
        super().__init__(frame_tstates)
        # New tuples after each change, so that a handler can connect or disconnect while they are walked.
        self._connected: tuple[Tap, ...] = ()
        self._readers: tuple[Tap, ...] = ()
        self._writers: tuple[Tap, ...] = ()
        self.rewirings = 0  # counts changes to the devices' handlers and the watchpoints

    def on_in(
        self, mask: int, match: int, handler: Callable[[int], int | None], *, exclusive: bool = False
    ) -> Handle:
        """Answer reads where `port & mask == match`. Answers are ANDed; None leaves the port unclaimed.

        The handler runs in the cycle's last T-state. An `exclusive` one is asked first, and if it answers,
        no other is.
        """
        tap = self._decoding_tap("in", mask, match, require_callable(handler))
        tap.exclusive = bool(exclusive)
        return self._connect(tap)

    def on_out(self, mask: int, match: int, handler: Callable[[int, int], object]) -> Handle:
        """Call `handler(port, value)` for writes where `port & mask == match`, in their second T-state."""
        return self._connect(self._decoding_tap("out", mask, match, require_callable(handler)))

    def in_table(self, mask: int, match: int, table: bytearray, latch: Log | None = None) -> Handle:
        """Answer reads with no Python call, from a 256-byte table that the device keeps up to date.

        The index is the port's high byte or, given an `out_log` as `latch`, the last byte written there.
        """
        if not isinstance(table, bytearray) or len(table) != 256:
            raise Error("a port table must be a bytearray of 256 bytes")
        if latch is not None and not isinstance(latch, Log):
            raise Error(f"a port table's latch must come from out_log, and cannot be {latch!r}")
        tap = self._decoding_tap("in", mask, match, None)
        tap.table = table
        tap.log = latch
        return self._connect(tap)

    def out_log(self, mask: int, match: int) -> Log:
        """The log of `port << 8 | value` for writes to these ports, made with no Python call.

        Devices that ask for the same ports share one log. Reset clears it; snapshots hold two frames.
        """
        if (mask, match) not in self._logs:
            tap = self._decoding_tap("out", mask, match, None)
            tap.log = self._logs[mask, match] = Log()
            self._connect(tap)
        return self._logs[mask, match]

    def _decoding_tap(self, kind: str, mask: int, match: int, handler: Callable[..., Any] | None) -> Tap:
        tap = Tap(kind, self.owner, handler)
        tap.mask = require_int("the port mask", mask, 0, 0xFFFF)
        tap.match = require_int("the port match", match, 0, 0xFFFF)
        if tap.match & ~tap.mask:
            raise Error(f"port match 0x{match:04X} has bits outside mask 0x{mask:04X}, so no port can match")
        return tap

    def set_aside(self, taps: list[Tap]) -> Handle:
        """Disconnect listeners, as `taps()` gives them, until the `Handle` is removed."""
        for trap in taps:
            if trap.kind == "execute":
                self.traps._remove(trap)
        self._disconnect(tuple(taps))
        return Handle(partial(self._put_back, taps))

    def _put_back(self, taps: list[Tap]) -> None:
        for tap in taps:
            tap.active = True
            self.traps.add(tap) if tap.kind == "execute" else self._connect(tap)
        self._wipe_notes(0, 0x10000)

    def _connect(self, *taps: Tap) -> Handle:
        self._connected += taps
        self._rewire()
        return Handle(partial(self._disconnect, taps))

    def _disconnect(self, taps: tuple[Tap, ...]) -> None:
        for tap in taps:
            tap.active = False
        self._rewire()

    def _rewire(self) -> None:
        self.rewirings += 1
        self._connected = tuple([tap for tap in self._connected if tap.active])
        self._readers = tuple(sorted(self._of_kind("in"), key=attrgetter("exclusive"), reverse=True))
        self._writers = self._of_kind("out")

    def _of_kind(self, kind: str) -> tuple[Tap, ...]:
        return tuple([tap for tap in self._connected if tap.kind == kind])
