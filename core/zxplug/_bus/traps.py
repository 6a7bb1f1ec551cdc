"""Execution traps: handlers that run just before the instruction at an address, and never patch memory."""

from collections.abc import Callable

from zxplug._bus.memory_map import MemoryMap
from zxplug._bus.page_flags import *
from zxplug._errors import Error, require_addresses, require_callable
from zxplug._wiring import Bank, Handle
from zxplug.contracts import Processor
from zxplug.taps import Tap, Traps


class Trapping(MemoryMap):
    __slots__ = (
        "_awaiting_fetch", "_redirected_at", "_redirects", "_served_address", "_served_at", "_serving",
        "redirected", "traps",
    )  # fmt: skip

    def __init__(self, frame_tstates: int) -> None:
        super().__init__(frame_tstates)
        self.traps = Traps(len(self.store))
        self.redirected = False  # a handler sets this to skip the instruction though PC is unchanged
        self._serving = -1  # the address whose traps are running
        self._served_address = -1
        self._served_at = -1
        self._awaiting_fetch: list[Tap] = []
        self._redirects = 0
        self._redirected_at = -1

    def on_execute(
        self,
        addresses: int | range,
        handler: Callable[[], object],
        *,
        bank: Bank | None = None,
        priority: float = 0,
        after_fetch: bool = False,
    ) -> Handle:
        """Call `handler()` once whenever an instruction there is about to run, after any interrupt.

        With `bank`, the trap is on that bank's bytes (the address modulo its size) wherever they are mapped.
        Higher priorities run first, then older traps. A handler that moves PC skips the rest, and after
        one that pages, the rest are those of the bank that is now there. With `after_fetch`, the handler
        runs when the first opcode has been fetched, in mid-instruction, as a device's does.
        """
        trap = Tap("execute", self.owner, require_callable(handler))
        trap.cover(require_addresses(addresses))
        if bank is not None:
            self._require_own(bank)
            if trap.start % len(bank.data) + trap.stop - trap.start > len(bank.data):
                raise Error(f"{addresses} runs past the end of bank {bank.name!r}")
        trap.bank = bank
        trap.after_fetch = after_fetch
        trap.order = (-priority, self.traps.changes)
        if bank is None:
            self._wipe_notes(trap.start, trap.stop)
        for (address, _), (name, offset) in self._layers():
            if bank is not None and name == bank.name:
                start = address - offset + trap.start % len(bank.data)
                self._wipe_notes(max(start, 0), max(start + trap.stop - trap.start, 0))
        return self.traps.add(trap)

    def traps_at(self, address: int) -> tuple[Tap, ...]:
        """The traps that an instruction at `address` would meet now, in calling order."""
        address &= 0xFFFF
        page = address >> 8
        return self.traps.find(address, self.bank_at(address), self.read_offset[page] + address)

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
        if not self.served(address) and not self._call_traps(address, cpu):
            return False
        for trap in self.traps_at(address):
            if trap.after_fetch:
                self._awaiting_fetch.append(trap)
                self.page_flags[address >> 8] |= WATCHED  # so that the bus sees this one fetch
        return True

    def _call_traps(self, address: int, cpu: Processor) -> bool:
        started = self.tstates
        self.redirected = False
        traps, called = self.traps_at(address), 0
        while called < len(traps):
            trap = traps[called]
            called += 1
            if trap.active and not trap.after_fetch:
                mapped = self.read_offset[address >> 8]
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
                if self.read_offset[address >> 8] != mapped:
                    done = traps[:called]
                    traps = done + tuple([other for other in self.traps_at(address) if other not in done])
        if self.stopping:
            self.mark_served(address)
        return not self.stopping

    def _call_after_fetch(self, address: int) -> None:
        traps, self._awaiting_fetch = self._awaiting_fetch, []
        self.page_flags[address >> 8] = (
            self.page_flags[address >> 8] & ~WATCHED | self._watched_pages[address >> 8]
        )
        for trap in traps:
            self._call(trap, trap.handler, ())

    def _keep_time_moving(self) -> None:
        # Handlers that pass PC round among themselves would otherwise never reach the deadline.
        self._redirects = min(self._redirects + 1, 16) if self.tstates == self._redirected_at else 0
        if self._redirects == 16:
            self.tstates += 4
        self._redirected_at = self.tstates
