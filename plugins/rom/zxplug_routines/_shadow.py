"""A spare Z80 and memory, on which code runs from a past moment with no device, hook or log to see it."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs

import zxplug
from zxplug_routines._names import Names
from zxplug_routines._returns import Frame, Returns
from zxplug_routines._surroundings import BASIC_ROM_BIT, PAGED_RAM, RAM_BITS
from zxplug_z80 import Z80

PAIRS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix", "iy")
REGISTERS = (*PAIRS, "sp", "pc", "i", "im", "iff1", "iff2")
_COPIED = (*REGISTERS, "r", "memptr", "q")
_PAGING_LOCK = 0x20
MOST_WRITES = 1 << 20  # to devices; a loop that never ends would fill memory with them

Access = tuple[str, int, int]
"""A cycle's kind ("in", "out", "read" or "write"), its port or address, and its value."""


@attrs.frozen
class Moment:
    """As much of a machine's state as its processor can see without asking a device."""

    bus: Any
    registers: dict[str, int]
    latch: int | None

    @classmethod
    def of(cls, machine: zxplug.Machine) -> "Moment":
        cpu = machine.cpu
        return cls(machine.bus.snapshot(), {name: getattr(cpu, name) for name in _COPIED}, latch_of(machine))


def latch_of(machine: zxplug.Machine) -> int | None:
    return getattr(machine.devices.get("paging"), "latch", None)


class Shadow:
    """It has the machine's banks and the 128K's paging, but no interrupts: a HALT only waits.

    `writes` are those that devices would have had. A read that only a device could answer is given what
    `answers` has for it, in turn, or else is noted in `guesses`.
    """

    def __init__(self, machine: zxplug.Machine, names: Names) -> None:
        self._machine = machine
        self.bus = bus = zxplug.Bus(machine.frame_tstates)
        for bank in machine.bus.banks.values():
            bus.add_bank(bank.name, len(bank.data), writable=bank.writable)
        self.cpu = Z80(bus)
        self.returns = Returns(bus, self.cpu, names)
        self.latch: int | None = None
        self.writes: list[Access] = []
        self.guesses: dict[tuple[str, int], int | None] = {}
        self._answers: dict[tuple[str, int], list[int]] = {}
        self._devices: list[Any] = []
        bus.on_in(0, 0, partial(self._read, "in"))
        bus.on_out(0, 0, partial(self._write, "out"))

    @contextlib.contextmanager
    def at(self, moment: Moment, answers: list[Access]) -> Iterator[None]:
        bus, real = self.bus, self._machine.bus
        for bank in real.banks.values():
            if not bank.writable:  # a ROM may be patched at any time
                bus.banks[bank.name].data[:] = bank.data
        bus.restore(moment.bus)
        bus.interrupt(0)
        bus.nmi_pending = False
        for name, value in moment.registers.items():
            setattr(self.cpu, name, value)
        self.cpu.after_ei = False
        self.cpu.core.forget_history()
        self.latch = moment.latch
        self.writes, self.guesses, self._answers = [], {}, {}
        for kind, address, value in reversed(answers):
            self._answers.setdefault((kind, address), []).append(value)
        self._devices = [tap for tap in real.taps() if tap.kind != "execute"]
        with contextlib.ExitStack() as stand_ins:
            for tap in self._devices:
                if tap.kind in ("read", "write"):
                    connect, handler = (
                        (bus.on_read, self._read) if tap.kind == "read" else (bus.on_write, self._write)
                    )
                    stand_ins.enter_context(
                        connect(tap.start, partial(handler, tap.kind), tap.stop - tap.start)
                    )
            yield

    def stopping_at(self, pc: int, sp: int) -> zxplug.Handle:
        started = self.bus.tstates

        def arrive() -> None:
            if self.cpu.sp == sp and self.bus.tstates != started:
                self.bus.stop()

        return self.bus.on_execute(pc, arrive)

    def run_routine(self, tstates: int, interposed: bool = False) -> Frame:
        """Run from a routine's entry until it ends, a handler stops the bus, or `tstates` have passed."""
        bus, cpu = self.bus, self.cpu
        end = bus.tstates + tstates
        return_address = int.from_bytes(bus.peek_range(cpu.sp, 2), "little")
        frame = self.returns.expect(cpu.pc, cpu.sp, return_address, lambda *_: bus.stop(), interposed)
        bus.stopping, bus.failure = False, None
        with self.returns.awaiting(frame):
            while bus.tstates < end and not bus.stopping and not (cpu.halted and not cpu.iff1):
                cpu.halted = False
                bus.deadline = min(end, bus.tstates + bus.frame_tstates)
                cpu.run()
        if bus.failure is not None:
            raise bus.failure
        return frame

    def _read(self, kind: str, address: int) -> int | None:
        if (kind, address) in self.guesses:
            return self.guesses[kind, address]
        answers = self._answers.get((kind, address))
        if answers is None and kind == "in":
            answers = self._answers.get((kind, address & 0xFF))
        if answers:
            return answers.pop() if len(answers) > 1 else answers[0]
        if kind == "read":
            self.guesses[kind, address] = self.bus.peek(address)
            return None
        # Reading a port table changes nothing, so the keyboard and joysticks can answer for themselves.
        taps = [tap for tap in self._devices if tap.kind == "in" and address & tap.mask == tap.match]
        value = 0xFF
        for tap in taps:
            if tap.handler is None:
                value &= tap.table[address >> 8 if tap.log is None else tap.log.last & 0xFF]
        if taps and all(tap.handler is None for tap in taps):
            self._answers[kind, address] = [value]
        else:
            self.guesses[kind, address] = value
        return value

    def _write(self, kind: str, address: int, value: int) -> None:
        if len(self.writes) < MOST_WRITES:
            self.writes.append((kind, address, value))
        if (
            kind == "out"
            and self.latch is not None
            and not self.latch & _PAGING_LOCK
            and self._pages(address)
        ):
            self.latch = value
            self.bus.map(0, self.bus.bank("rom1" if value & BASIC_ROM_BIT else "rom0"))
            self.bus.map(PAGED_RAM, self.bus.bank(f"ram{value & RAM_BITS}"))

    def _pages(self, port: int) -> bool:
        return any(
            tap.owner == "paging" and tap.kind == "out" and port & tap.mask == tap.match
            for tap in self._devices
        )


class Shadows:
    """Makes a machine's shadow when it is first wanted, and again if the machine gains a bank."""

    def __init__(self, machine: zxplug.Machine, names: Names) -> None:
        self._machine = machine
        self._names = names
        self._shadow: Shadow | None = None

    def get(self) -> Shadow:
        if self._shadow is None or len(self._shadow.bus.banks) != len(self._machine.bus.banks):
            self._shadow = Shadow(self._machine, self._names)
        return self._shadow
