"""Watchpoints: bus cycles as events that say which instruction made them."""

import collections
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

import attrs

import zxplug
from zxplug_spectrum import BANK_SIZE

if TYPE_CHECKING:
    from zxplug_debug._breakpoints import Probes

_KEPT_HITS = 10_000


@attrs.frozen
class Access:
    """One bus cycle, made by the instruction at `pc` and ending at `tstates`."""

    kind: str
    address: int
    value: int
    previous: int | None
    """What a write to memory replaces."""
    pc: int
    tstates: int

    def __str__(self) -> str:
        was = "" if self.previous is None else f" (was ${self.previous:02X})"
        return f"{self.kind} ${self.address:04X} = ${self.value:02X}{was} by ${self.pc:04X} at {self.tstates}"


Handler = Callable[[Access], object]


def wherever_paged(addresses: range, bank: zxplug.Bank | None) -> list[range]:
    """The addresses at which those bytes of `bank` may appear, since it can be paged in at several."""
    size = 0x10000 if bank is None else len(bank.data)
    first = addresses.start % size
    if size != BANK_SIZE or first + len(addresses) > size:
        return [addresses]
    return [range(start, start + len(addresses)) for start in range(first, 0x10000, size)]


def is_travelling(machine: zxplug.Machine) -> bool:
    """Whether the debugger is replaying in order to find a place in the past."""
    return bool(getattr(machine.supervisor, "travelling", False))


class Watchpoint:
    """`hits` holds the latest 10,000 accesses and `count` counts them all. A `with` block removes it."""

    def __init__(
        self,
        machine: zxplug.Machine,
        kinds: Iterable[str],
        addresses: range,
        handler: Handler | None,
        when: Handler | None,
        stop: bool,
        mask: int = 0,
        match: int = 0,
        bank: zxplug.Bank | None = None,
        _probes: "Probes | None" = None,
    ) -> None:
        for what, function in (("the handler", handler), ("when", when)):
            if function is not None:
                zxplug.require_callable(function, what)
        self.count = 0
        self._hits = collections.deque[Access](maxlen=_KEPT_HITS)
        self._machine = machine
        self._handler = handler
        self._when = when
        self._function: object = handler or when
        self._stop = stop
        self._bank = bank
        self._watch = partial(machine.bus.watch, tuple(kinds), self._notice, mask=mask, match=match)
        self._places = wherever_paged(addresses, bank)
        self._connections: list[zxplug.Handle] = []
        if _probes is None:
            self._connect()
        self._handle = zxplug.Handle(self._disconnect) if _probes is None else _probes.add(self)

    def _connect(self) -> None:
        self._connections = [self._watch(place) for place in self._places]

    def _disconnect(self) -> None:
        while self._connections:
            self._connections.pop().remove()

    @property
    def hits(self) -> list[Access]:
        return list(self._hits)

    def _notice(self, kind: str, address: int, value: int) -> None:
        machine = self._machine
        if is_travelling(machine) or self._bank not in (None, machine.bus.bank_at(address)):
            return
        previous = machine.bus.peek(address) if kind == "write" else None
        pc = getattr(machine.cpu, "instruction_pc", machine.cpu.pc)  # not every processor keeps it
        access = Access(kind, address, value, previous, pc, machine.tstates)
        if self._when is not None and not self._when(access):
            return
        # Going on again from the past, it stops the machine as before, but records nothing twice.
        if not (machine.replaying and self._hits and access.tstates <= self._hits[-1].tstates):
            self.count += 1
            self._hits.append(access)
            if self._handler is not None:
                self._handler(access)
        if self._stop:
            machine.stop()

    def remove(self) -> None:
        self._handle.remove()

    def __enter__(self) -> "Watchpoint":
        return self

    def __exit__(self, *exception: object) -> None:
        self.remove()
