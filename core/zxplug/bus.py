"""The bus: the clock, the page table, contention, ports, interrupts and traps.

A processor runs an instruction as a sequence of `fetch`, `read`, `write`, `idle`, `port_in` and `port_out`
cycles, each of which moves the clock. On a page whose `page_flags` are 0 those cycles only add their length
and touch `store`, so a compiled processor may do that inline; if they are 1, it first waits as `delays` says.

An exception in a handler is kept until the instruction ends, so that the machine is never left halfway
through one; `Machine.run` then raises it.
"""

import mmap
from array import array
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from zxplug._errors import Error, require_callable, require_int, suggest
from zxplug._wiring import Bank, Handle, Processor
from zxplug.log import Log
from zxplug.taps import Tap, Traps

__all__ = ["Bus"]

_STORE_SIZE = 4 << 20  # address space only: the system commits what banks use
_SPARE = 0x8000  # at its end, so that no 16-bit floating bus offset from a bank can leave it
_NO_NOTES = memoryview(array("h", [-0x8000]) * 0x10000)
_CYCLES = ("fetch", "read", "write", "idle", "in", "out")

_OPEN_PAGE = 0  # store offset of the 0xFF bytes that unmapped addresses read
_DISCARD_PAGE = 0x100  # store offset where writes to ROM and unmapped addresses go
_CONTENDED = 1  # page flags
_LOGGED = 2
_WATCHED = 4


class Bus:
    # Slots make an uncompiled run a third faster.
    __slots__ = (
        "_contended_mask", "_contended_match", "_floating_base", "_floating_offsets", "_logged", "_logs",
        "_mappings", "_page_banks", "_page_logs", "_plain_view", "_readers", "_redirected_at", "_redirects",
        "_served_address", "_served_at", "_serving", "_store_used", "_view", "_watched_pages", "_watchers",
        "_writers", "banks", "deadline", "delays", "failure", "failure_owner", "frame_start", "frame_tstates",
        "horizon", "inside_cycle", "interrupt_data", "interrupt_until", "memory_watched", "nmi_pending",
        "owner", "page_flags", "plain_code", "read_offset", "redirected", "rewirings", "stopping", "store",
        "traps", "tstates", "write_offset",
    )  # fmt: skip

    def __init__(self, frame_tstates: int) -> None:
        self.frame_tstates = require_int("a frame's length", frame_tstates, 1, 1 << 30)
        self.tstates = 0
        self.deadline = 0  # the processor returns at the first instruction boundary at or after this
        self.horizon = 0  # up to here it need not look at anything else; 0 makes it look
        self.stopping = False
        self.failure: BaseException | None = None
        self.failure_owner = ""
        self.inside_cycle = False  # a port handler or watchpoint is running, halfway through an instruction
        self.owner = ""
        self.frame_start = 0

        self.interrupt_until = 0
        self.interrupt_data = 0xFF
        self.nmi_pending = False

        self.store = mmap.mmap(-1, _STORE_SIZE, access=mmap.ACCESS_COPY)
        self._view = memoryview(self.store)
        self._view[_OPEN_PAGE : _OPEN_PAGE + 0x100] = b"\xff" * 0x100
        self._store_used = _DISCARD_PAGE + 0x100
        self.banks: dict[str, Bank] = {}
        self.read_offset = [0] * 256  # store[read_offset[address >> 8] + address] is the byte there
        self.write_offset = [0] * 256
        self.page_flags = [0] * 256
        # Where the processor has found no trap and no page flag, it notes `read_offset >> 8` for the address,
        # so that one test serves each later instruction there. Any change wipes the notes that it may affect.
        self.plain_code = array("h", [-0x8000]) * 0x10000
        self._plain_view = memoryview(self.plain_code)
        self._watched_pages = [0] * 256
        self._page_banks: list[Bank | None] = [None] * 256
        self._mappings: dict[tuple[int, int], tuple[str | None, int]] = {}
        self._logged: dict[Bank, tuple[int, Log]] = {}
        self._page_logs: list[Log | None] = [None] * 256
        self._logs: dict[str | tuple[int, int], Log] = {}
        self.unmap(0, 0x10000)

        self.delays: bytes = bytes(frame_tstates)
        self._contended_mask = 0
        self._contended_match = 1  # matches no port
        self._floating_offsets = array("h", [-1])
        self._floating_base = -1

        self._readers: tuple[Tap, ...] = ()
        self._writers: tuple[Tap, ...] = ()
        self._watchers: tuple[Tap, ...] = ()
        self.memory_watched = False
        self.rewirings = 0  # counts changes to the port handlers and watchpoints

        self.traps = Traps(_STORE_SIZE)
        self.redirected = False  # a trap handler sets this if it has moved on yet left PC the same
        self._serving = -1  # the address whose traps are running
        self._served_address = -1
        self._served_at = -1
        self._redirects = 0
        self._redirected_at = -1

    # Memory

    def add_bank(
        self, name: str, size: int, *, writable: bool = True, contended: bool = False, data: bytes = b""
    ) -> Bank:
        """Make a bank of `size` bytes (a multiple of 256) that starts with `data`. It is not mapped yet."""
        if name in self.banks:
            raise Error(f"there is already a memory bank named {name!r}")
        _require_pages(f"the size of bank {name!r}", size, 0x100, _STORE_SIZE - _SPARE - self._store_used)
        require_int(f"the length of the data for bank {name!r}", len(data), 0, size)
        start = self._store_used
        self._store_used += size
        bank = self.banks[name] = Bank(name, self._view[start : start + size], writable, contended, start)
        bank.data[: len(data)] = data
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
        return self._page_banks[(address >> 8) & 0xFF]

    def map(self, address: int, bank: Bank, offset: int = 0, size: int | None = None) -> None:
        """Show `size` bytes (default: the rest) of `bank` from `offset` at `address`."""
        self._require_own(bank)
        _require_pages("the offset in the bank", offset, 0, len(bank.data) - 0x100)
        rest = len(bank.data) - offset
        size = _require_pages("the size to map", rest if size is None else size, 0x100, rest)
        self._remap(address, size, bank, offset)

    def unmap(self, address: int, size: int) -> None:
        """Leave addresses with no memory: they read 0xFF and ignore writes."""
        self._remap(address, _require_pages("the size to unmap", size, 0x100, 0x10000), None, 0)

    def _remap(self, address: int, size: int, bank: Bank | None, offset: int) -> None:
        _require_pages("the address to map", address, 0, 0x10000 - size)
        self._mappings.pop((address, size), None)  # the newest goes last, so that replaying them works
        self._mappings[address, size] = (None if bank is None else bank.name, offset)
        self._map_pages(address, size, bank, offset)
        self._wipe_notes(address, address + size)

    def _wipe_notes(self, start: int, stop: int) -> None:
        self._plain_view[start:stop] = _NO_NOTES[start:stop]

    def _map_pages(self, address: int, size: int, bank: Bank | None, offset: int) -> None:
        logged_size, log = (0, None) if bank is None else self._logged.get(bank, (0, None))
        mapped = bank is not None
        writable = bank is not None and bank.writable
        flags = _CONTENDED if bank is not None and bank.contended else 0
        start = 0 if bank is None else bank.offset + offset - address
        for page in range(address >> 8, (address + size) >> 8):
            logged = (page << 8) - address + offset < logged_size
            self._page_banks[page] = bank
            self._page_logs[page] = log
            self.read_offset[page] = start if mapped else _OPEN_PAGE - (page << 8)
            self.write_offset[page] = start if writable else _DISCARD_PAGE - (page << 8)
            self.page_flags[page] = flags | (_LOGGED if logged else 0) | self._watched_pages[page]

    def _replay_mappings(self, mappings: dict[tuple[int, int], tuple[str | None, int]]) -> None:
        self._mappings = {}
        for (address, size), (name, offset) in mappings.items():
            self._remap(address, size, None if name is None else self.banks[name], offset)

    def log_writes(self, bank: Bank, size: int) -> Log:
        """Log the processor's changes to the first `size` bytes of `bank`, to reconstruct its recent past.

        An entry is `(bank.offset + offset) << 8 | the byte that was there`, timed at the end of the cycle.
        """
        self._require_own(bank)
        _require_pages("the size to log", size, 0x100, len(bank.data))
        log = self._logs.setdefault(bank.name, Log())
        self._logged[bank] = (max(size, self._logged.get(bank, (0, log))[0]), log)
        self._replay_mappings(self._mappings)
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
        done = 0
        while done < len(data):
            at = (address + done) & 0xFFFF
            start = self.write_offset[at >> 8] + at
            count = min(0x100 - (at & 0xFF), len(data) - done)
            self.store[start : start + count] = data[done : done + count]
            done += count

    # Timing

    def set_contention(self, delays: bytes, port_mask: int = 0, port_match: int = 1) -> None:
        """A cycle on a contended bank that would start at frame T-state `t` first waits `delays[t]`.

        The ports that `port_mask` and `port_match` select belong to the contending device, and wait too.
        """
        require_int("the contention table's length", len(delays), self.frame_tstates, self.frame_tstates)
        self.delays = bytes(delays)
        self._contended_mask = port_mask
        self._contended_match = port_match

    def set_floating(self, offsets: "array[int]", bank: Bank) -> None:
        """An unclaimed port reads `bank.data[offsets[t]]` at frame T-state `t`; 0xFF where that is -1."""
        self._require_own(bank)
        require_int("the floating bus table's length", len(offsets), self.frame_tstates, self.frame_tstates)
        self._floating_offsets = offsets
        self._floating_base = bank.offset

    def floating(self) -> int:
        """What an unclaimed port would read now."""
        if self._floating_base < 0:
            return 0xFF
        offset = self._floating_offsets[self.frame_position()]
        return 0xFF if offset < 0 else self.store[self._floating_base + offset]

    def frame_position(self) -> int:
        """T-states since the frame began."""
        if not 0 <= self.tstates - self.frame_start < self.frame_tstates:
            self.frame_start = self.tstates - self.tstates % self.frame_tstates
            if self.frame_start > self.tstates:  # C rounds the other way if the clock is set below 0
                self.frame_start -= self.frame_tstates
        return self.tstates - self.frame_start

    def _contend(self, length: int) -> None:
        position = self.tstates - self.frame_start
        if not 0 <= position < self.frame_tstates:
            position = self.frame_position()
        self.tstates += self.delays[position] + length

    # Cycles. Callers keep addresses within 16 bits and values within 8.

    def fetch(self, address: int) -> int:
        return self._timed_read(address, 4)

    def read(self, address: int) -> int:
        return self._timed_read(address, 3)

    def _timed_read(self, address: int, length: int) -> int:
        page = (address >> 8) & 0xFF
        flags = self.page_flags[page]
        if flags & _CONTENDED:
            self._contend(length)
        else:
            self.tstates += length
        value = self.store[self.read_offset[page] + (address & 0xFFFF)]
        return self._report_read(address, value, length) if flags & _WATCHED else value

    def _report_read(self, address: int, value: int, length: int) -> int:
        self._report("fetch" if length == 4 else "read", address, value)
        return value

    def write(self, address: int, value: int) -> None:
        page = (address >> 8) & 0xFF
        flags = self.page_flags[page]
        if flags & _CONTENDED:
            self._contend(3)
        else:
            self.tstates += 3
        if flags & _WATCHED:
            self._report("write", address, value)
        offset = self.write_offset[page] + (address & 0xFFFF)
        if self.page_flags[page] & _LOGGED and self.store[offset] != value:
            log = self._page_logs[page]
            if log is not None:
                log.append(self.tstates, offset << 8 | self.store[offset])
        self.store[offset] = value

    def idle(self, address: int, length: int) -> None:
        """`length` T-states in which the processor works inside, leaving `address` on the bus."""
        flags = self.page_flags[(address >> 8) & 0xFF]
        for _ in range(length):
            if flags & _CONTENDED:
                self._contend(1)
            else:
                self.tstates += 1
            if flags & _WATCHED:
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
        if not claimed:
            value = self.floating()
        self.tstates += 1
        if self._watchers:
            self._report("in", port, value)
        return value

    def port_out(self, port: int, value: int) -> None:
        self._begin_port_cycle(port)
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
        self._begin_port_cycle(port)
        self._await_port_data(port)

    def _begin_port_cycle(self, port: int) -> None:
        # The contending device sees only the address lines, so a port can look like its memory.
        if self.page_flags[(port >> 8) & 0xFF] & _CONTENDED:
            self._contend(1)
        else:
            self.tstates += 1

    def _await_port_data(self, port: int) -> None:
        if port & self._contended_mask == self._contended_match:
            self._contend(2)
        elif self.page_flags[(port >> 8) & 0xFF] & _CONTENDED:
            self._contend(1)
            self._contend(1)
            self._contend(0)
        else:
            self.tstates += 2

    # Ports

    def on_in(self, mask: int, match: int, handler: Callable[[int], int | None]) -> Handle:
        """Answer reads where `port & mask == match`. Answers are ANDed; None leaves the port unclaimed.

        The handler runs in the cycle's last T-state.
        """
        return self._connect(self._decoding_tap("in", mask, match, require_callable(handler)))

    def on_out(self, mask: int, match: int, handler: Callable[[int, int], object]) -> Handle:
        """Call `handler(port, value)` for writes where `port & mask == match`, in their second T-state."""
        return self._connect(self._decoding_tap("out", mask, match, require_callable(handler)))

    def in_table(self, mask: int, match: int, table: bytearray, latch: Log | None = None) -> Handle:
        """Answer reads with no Python call, from a 256-byte table that the device keeps up to date.

        The index is the port's high byte or, given an `out_log` as `latch`, the last byte written there.
        """
        if not isinstance(table, bytearray) or len(table) != 256:
            raise Error("a port table must be a bytearray of 256 bytes")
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
        if match & ~mask:
            raise Error(f"port match 0x{match:04X} has bits outside mask 0x{mask:04X}, so no port can match")
        return tap

    def _ask(self, tap: Tap, port: int) -> int:
        # As _call, but with no tuple: a tape loader asks a million times.
        outer, self.inside_cycle = self.inside_cycle, True
        try:
            answer = tap.handler(port) if tap.active else None
        except BaseException as exception:
            self.fail(exception, tap.owner)
            answer = None
        self.inside_cycle = outer
        if answer is None:
            return -1
        if type(answer) is int and 0 <= answer <= 0xFF:
            return answer
        checked = self._call(
            tap, require_int, (f"the answer to a read of port 0x{port:04X}", answer, 0, 0xFF)
        )
        return -1 if checked is None else int(checked)

    # Watchpoints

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
            tap.cover(_require_addresses(addresses))
            taps.append(tap)
        return self._connect(*taps)

    def _report(self, kind: str, address: int, value: int) -> None:
        for tap in self._watchers:
            selected = tap.start <= address < tap.stop and address & tap.mask == tap.match
            if selected and tap.active and tap.cycle == kind:
                self._call(tap, tap.handler, (kind, address, value))

    def _call(self, tap: Tap, handler: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        outer, self.inside_cycle = self.inside_cycle, True
        try:
            return handler(*arguments)
        except BaseException as exception:
            self.fail(exception, tap.owner)
            return None
        finally:
            self.inside_cycle = outer

    def _connect(self, *taps: Tap) -> Handle:
        self._rewire((*self._readers, *self._writers, *self._watchers, *taps))
        return Handle(partial(self._disconnect, taps))

    def _disconnect(self, taps: tuple[Tap, ...]) -> None:
        for tap in taps:
            tap.active = False
        self._rewire(self._readers + self._writers + self._watchers)

    def _rewire(self, taps: tuple[Tap, ...]) -> None:
        self.rewirings += 1
        # New tuples each time, so that a handler can connect or disconnect while they are walked.
        self._readers = tuple([tap for tap in taps if tap.active and tap.kind == "in"])
        self._writers = tuple([tap for tap in taps if tap.active and tap.kind == "out"])
        self._watchers = tuple([tap for tap in taps if tap.active and tap.kind == "watch"])
        self._watched_pages = [0] * 256
        self.memory_watched = False
        for tap in self._watchers:
            if tap.cycle not in ("in", "out"):
                self.memory_watched = True
                for page in range(tap.start >> 8, (tap.stop + 0xFF) >> 8):
                    self._watched_pages[page] = _WATCHED
                self._wipe_notes(tap.start, tap.stop)
        for page in range(256):
            self.page_flags[page] = self.page_flags[page] & ~_WATCHED | self._watched_pages[page]

    def taps(self) -> list[Tap]:
        """Everything that is listening, for display."""
        return [*self._readers, *self._writers, *self._watchers, *self.traps.all()]

    # Traps

    def on_execute(
        self,
        addresses: int | range,
        handler: Callable[[], object],
        *,
        bank: Bank | None = None,
        priority: float = 0,
    ) -> Handle:
        """Call `handler()` once whenever an instruction there is about to run, after any interrupt.

        With `bank`, the trap is on that bank's bytes (the address modulo its size) wherever they are mapped.
        Higher priorities run first, then older traps. A handler that moves PC skips the rest.
        """
        trap = Tap("execute", self.owner, require_callable(handler))
        trap.cover(_require_addresses(addresses))
        if bank is not None:
            self._require_own(bank)
            if trap.start % len(bank.data) + trap.stop - trap.start > len(bank.data):
                raise Error(f"{addresses} runs past the end of bank {bank.name!r}")
        trap.bank = bank
        trap.order = (-priority, self.traps.changes)
        if bank is None:
            self._wipe_notes(trap.start, trap.stop)
        for (address, _), (name, offset) in self._mappings.items():
            if bank is not None and name == bank.name:
                start = address - offset + trap.start % len(bank.data)
                self._wipe_notes(max(start, 0), max(start + trap.stop - trap.start, 0))
        return self.traps.add(trap)

    def traps_at(self, address: int) -> tuple[Tap, ...]:
        """The traps that an instruction at `address` would meet now, in calling order."""
        address &= 0xFFFF
        page = address >> 8
        return self.traps.find(address, self._page_banks[page], self.read_offset[page] + address)

    def trapped(self, address: int) -> bool:
        """Whether `traps_at` would find any."""
        address &= 0xFFFF
        offset = self.read_offset[address >> 8] + address
        return self.traps.address_flags[address] != 0 or self.traps.bank_flags[offset] != 0

    def served(self, address: int) -> bool:
        """Whether a run ended between the traps at `address` and its instruction, which must come next."""
        return self._served_at == self.tstates and self._served_address == address

    def mark_served(self, address: int) -> None:
        """Let the instruction at `address` run next with no trap or interrupt first: its traps have run."""
        self._served_address = address
        self._served_at = self.tstates

    def serve_traps(self, address: int, cpu: Processor) -> bool:
        """For the processor: run the traps at `address`, and say whether its instruction should follow."""
        if self.served(address):
            return True
        started = self.tstates
        self.redirected = False
        for trap in self.traps_at(address):
            if trap.active:
                outer, self._serving = self._serving, address
                try:
                    trap.handler()
                except BaseException as exception:
                    self.fail(exception, trap.owner)
                self._serving = outer
                pc = cpu.pc
                if self.redirected or pc != address:
                    self.redirected = False
                    if self.tstates == started and not self.stopping:
                        self._keep_time_moving()
                    return False
        if self.stopping:
            self.mark_served(address)
        return not self.stopping

    def _keep_time_moving(self) -> None:
        # Handlers that pass PC round among themselves would otherwise never reach the deadline.
        self._redirects = min(self._redirects + 1, 16) if self.tstates == self._redirected_at else 0
        if self._redirects == 16:
            self.tstates += 4
        self._redirected_at = self.tstates

    # Control

    def interrupt(self, until: int) -> None:
        """Hold the maskable interrupt line active from now until T-state `until`; 0 releases it."""
        self.interrupt_until = until
        self.horizon = 0

    def nmi(self) -> None:
        self.nmi_pending = True
        self.horizon = 0

    def cut(self, tstates: int) -> None:
        """Make the processor return by `tstates`, if it would have run longer."""
        self.deadline = min(self.deadline, tstates)
        self.horizon = min(self.horizon, tstates)

    def stop(self) -> None:
        """End the run at the next instruction boundary."""
        self.stopping = True
        self.cut(0)

    def fail(self, exception: BaseException, owner: str = "") -> None:
        """End the run at the next instruction boundary, raising `exception` in the plugin `owner`'s name."""
        if self.failure is None:
            self.failure = exception
            self.failure_owner = owner
        self.stop()

    # State

    def reset(self, tstates: int) -> None:
        self._move_clock(tstates)
        self.interrupt_until = 0
        self.nmi_pending = False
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
            "logs": {key: log.snapshot(recent) for key, log in self._logs.items()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._move_clock(state["tstates"])
        self.interrupt_until, self.interrupt_data, self.nmi_pending = state["interrupt"]
        self._served_address = state["served"]
        self._served_at = self.tstates
        for name, data in state["ram"].items():
            self.banks[name].data[:] = data
        if state["mappings"] != tuple(self._mappings.items()):
            self._replay_mappings(dict(state["mappings"]))
        for key, log in self._logs.items():
            log.restore(state["logs"].get(key, (0, b"", b"")))

    def _move_clock(self, tstates: int) -> None:
        self.tstates = tstates
        self._served_at = -1
        self.redirected = True
        self.cut(0)


def _require_pages(what: str, value: int, lowest: int, highest: int) -> int:
    if type(value) is int and lowest <= value <= highest and not value & 0xFF:
        return value  # paging can call this many times a frame
    if require_int(what, value, lowest, highest) & 0xFF:
        raise Error(f"{what} must be a multiple of 256, not {value}")
    return value


def _require_addresses(addresses: int | range) -> range:
    if not isinstance(addresses, range):
        address = require_int("the address", addresses, 0, 0xFFFF)
        return range(address, address + 1)
    if addresses.step != 1 or not 0 <= addresses.start < addresses.stop <= 0x10000:
        raise Error(f"{addresses} is not a run of addresses within 0 to 0xFFFF")
    return addresses
