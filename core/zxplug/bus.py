"""`Bus`: the processor's timed cycles, on top of the parts in `_bus`.

A processor runs an instruction as a sequence of `fetch`, `read`, `write`, `idle`, `port_in` and `port_out`
cycles, each of which moves the clock. On a page whose `page_flags` are 0 those cycles only add their length
and touch `store`, so a compiled processor may do that inline. On a CONTENDED page it first waits as `delays`
says; the plugin that gives that table also says whether idle cycles wait, and which T-states of a port cycle.

Memory cycles, port cycles and wait states share this file because the C compiler inlines only within one.
"""

from array import array
from typing import Any

from zxplug._bus.overlay import Overlay
from zxplug._bus.page_flags import *
from zxplug._bus.watches import Watches
from zxplug._errors import Error, require_bytes, require_int
from zxplug._moved import ULA_PORT_WAITS
from zxplug._wiring import Bank
from zxplug.taps import Tap

__all__ = ["Bus"]


class Bus(Watches):
    __slots__ = (
        "_contended_mask", "_contended_match", "_floating_base", "_floating_offsets", "_port_waits",
        "delays", "idle_waits", "overlays",
    )  # fmt: skip

    def __init__(self, frame_tstates: int) -> None:
        super().__init__(frame_tstates)
        self.set_contention(bytes(frame_tstates))
        self._floating_offsets = array("h", [-1])
        self._floating_base = -1
        self.overlays: list[Overlay] = []

    def overlay(self, address: int, bank: Bank, offset: int = 0, size: int | None = None) -> Overlay:
        """An inactive overlay, with the arguments of `map`. Where two overlap, the later made is on top."""
        size = self._checked_size(address, bank, offset, size)
        for made in self.overlays:
            if (made.address, made.bank, made.offset, made.size) == (address, bank, offset, size):
                return made
        made = Overlay(self, address, bank, offset, size)
        self.overlays.append(made)
        return made

    # Wait states and the floating bus

    def set_contention(
        self,
        delays: bytes,
        port_mask: int = 0,
        port_match: int = 1,
        *,
        port_waits: bytes = ULA_PORT_WAITS,
        idle_waits: bool = True,
    ) -> None:
        """A cycle on a contended bank that would start at frame T-state `t` first waits `delays[t]`.

        Each T-state of an idle cycle does so if `idle_waits`. T-state `n` of a port cycle does so if bit `n`
        is set in one of the four bytes of `port_waits`. They are for an ordinary port, a port that the mask
        and match select, a port whose address lies in a contended bank, and a port that is both.
        """
        delays = require_bytes("the contention table", delays)
        require_int("the contention table's length", len(delays), self.frame_tstates, self.frame_tstates)
        port_waits = require_bytes("port_waits", port_waits)
        require_int("the length of port_waits", len(port_waits), 4, 4)
        mask = require_int("the port mask", port_mask, 0, 0xFFFF)
        self._contended_match = require_int("the port match", port_match, 0, 0xFFFF)
        self._contended_mask, self._port_waits = mask, port_waits
        self.delays, self.idle_waits = delays, bool(idle_waits)

    def set_floating(self, offsets: "array[int]", bank: Bank) -> None:
        """An unclaimed port reads `bank.data[offsets[t]]` at frame T-state `t`; 0xFF where that is -1."""
        self._require_own(bank)
        if not (isinstance(offsets, array) and offsets.typecode == "h"):  # the fast case, for screen flips
            highest = min(len(bank.data) - 1, 0x7FFF)
            offsets = array("h", [require_int("a floating bus offset", at, -1, highest) for at in offsets])
        if len(offsets) != self.frame_tstates:
            raise Error(f"the floating bus table's length must be {self.frame_tstates}, not {len(offsets)}")
        self._floating_offsets, self._floating_base = offsets, bank.offset

    def floating(self) -> int:
        """What an unclaimed port would read now."""
        if self._floating_base < 0:
            return 0xFF
        offset = self._floating_offsets[self.frame_position()]
        return 0xFF if offset < 0 else self.store[self._floating_base + offset]

    def _spend(self, length: int, waits: int) -> None:
        """Move the clock on by `length`, after the contention delay if `waits` is not 0."""
        if waits:
            position = self.tstates - self.frame_start
            if not 0 <= position < self.frame_tstates:
                position = self.frame_position()
            if self.delays[position]:  # a branch that the host can predict is faster than adding 0
                self.tstates += self.delays[position]
        self.tstates += length

    # Cycles. Callers keep addresses within 16 bits and values within 8.

    def fetch(self, address: int) -> int:
        return self._timed_read(address, 4)

    def read(self, address: int) -> int:
        return self._timed_read(address, 3)

    def _timed_read(self, address: int, length: int) -> int:
        page = (address >> 8) & 0xFF
        flags = self.page_flags[page]
        self._spend(length, flags & CONTENDED)
        value = self.store[self.read_offset[page] + (address & 0xFFFF)]
        if flags & WATCHED:
            return self._watched_read("fetch" if length == 4 else "read", address, value)
        return value

    def write(self, address: int, value: int) -> None:
        page = (address >> 8) & 0xFF
        flags = self.page_flags[page]
        self._spend(3, flags & CONTENDED)
        if flags & WATCHED and self._watched_write(address, value):
            return
        offset = self.write_offset[page] + (address & 0xFFFF)
        if self.page_flags[page] & LOGGED and self.store[offset] != value:
            log = self.page_logs[page]
            log.append(self.tstates, offset << 8 | self.store[offset])
        self.store[offset] = value

    def idle(self, address: int, length: int) -> None:
        """`length` T-states in which the processor works inside, leaving `address` on the bus."""
        flags = self.page_flags[(address >> 8) & 0xFF]
        for _ in range(length):
            self._spend(1, flags & CONTENDED if self.idle_waits else 0)
            if flags & WATCHED:
                self._report("idle", address, 0)

    def port_in(self, port: int) -> int:
        self.time_port(port)
        value = 0xFF
        claimed = False
        for tap in self._readers:
            if port & tap.mask == tap.match:
                if tap.handler is not None:
                    answer = self._ask(tap, port)
                elif tap.log is not None:
                    answer = tap.table[tap.log.last & 0xFF]
                else:
                    answer = tap.table[(port >> 8) & 0xFF]
                if answer >= 0:
                    value &= answer
                    claimed = True
                    if tap.exclusive:
                        break
        if not claimed:
            value = self.floating()
        self.tstates += 1
        if self._watchers:
            self._report("in", port, value)
        return value

    def port_out(self, port: int, value: int) -> None:
        self._spend(1, self._waits_of(port) & 1)
        for tap in self._writers:
            if port & tap.mask == tap.match:
                if tap.handler is None:
                    tap.log.append(self.tstates, port << 8 | value)
                elif tap.active:
                    self._call(tap, tap.handler, (port, value))
        self._await_port_data(port)
        self.tstates += 1
        if self._watchers:
            self._report("out", port, value)

    def time_port(self, port: int) -> None:
        """Move the clock to where `port_in` would take its answer, and do nothing else."""
        self._spend(1, self._waits_of(port) & 1)
        self._await_port_data(port)

    def _await_port_data(self, port: int) -> None:
        waits = self._waits_of(port)  # looked up again, since a write to the port may have paged
        self._spend(1, waits & 2)
        self._spend(1, waits & 4)
        self._spend(0, waits & 8)

    def _waits_of(self, port: int) -> int:
        selected = port & self._contended_mask == self._contended_match
        return self._port_waits[selected + (2 if self.page_flags[(port >> 8) & 0xFF] & CONTENDED else 0)]

    # The bus as a whole

    def taps(self) -> list[Tap]:
        """Everything that is listening, for display."""
        mapped = self._mapped_readers + self._mapped_writers
        return [*self._readers, *self._writers, *mapped, *self._watchers, *self.traps.all()]

    def reset(self, tstates: int) -> None:
        self._move_clock(tstates)
        self.interrupt_until = 0
        self.nmi_pending = False
        for overlay in self.overlays:
            overlay.active = False
        for log in self._logs.values():
            log.clear()

    def snapshot(self) -> dict[str, Any]:
        recent = self.tstates - 2 * self.frame_tstates
        return {
            "tstates": self.tstates,
            "interrupt": (self.interrupt_until, self.interrupt_data, self.nmi_pending),
            "served": self._served_address if self._served_at == self.tstates else -1,
            "ram": {name: bytes(bank.data) for name, bank in self.banks.items() if bank.writable},
            "mappings": tuple(self._mappings.items()),
            "overlays": self._active_overlays,
            "logs": {key: log.snapshot(recent) for key, log in self._logs.items()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._move_clock(state["tstates"])
        self.interrupt_until, self.interrupt_data, self.nmi_pending = state["interrupt"]
        self._served_address = state["served"]
        self._served_at = self.tstates
        for name, data in state["ram"].items():
            self.banks[name].data[:] = data
        if (state["mappings"], state["overlays"]) != (tuple(self._mappings.items()), self._active_overlays):
            self._mappings, self._active_overlays = dict(state["mappings"]), state["overlays"]
            self._refresh_pages(0, 0x10000)
        for key, log in self._logs.items():
            log.restore(state["logs"].get(key, (0, b"", b"")))

    def _move_clock(self, tstates: int) -> None:
        self.tstates = tstates
        self._served_at = -1
        self.redirected = True
        self.cut(0)
