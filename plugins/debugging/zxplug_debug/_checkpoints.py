"""What the history stores: moments of the machine, and the checkpoints that replays start from."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import zxplug

_REGISTERS = ("pc", "sp", "af", "bc", "de", "hl", "ix", "iy")


class Moment:
    """The machine as it is now: a snapshot, and what plugins add to it through `zxplug_checkpoint`."""

    __slots__ = ("_extras", "_machine", "_state", "hooks_ran", "pc", "tstates")

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._state = machine.snapshot()
        self._extras = machine.plugins.call_each("zxplug_checkpoint", machine=machine)
        self.tstates = machine.bus.tstates
        self.pc = machine.cpu.pc
        self.hooks_ran = machine.bus.served(self.pc)  # a hook at PC has ended the run

    def equals(self, other: "Moment") -> bool:
        return self._state == other._state and self._extras == other._extras

    def restore(self, since: "Moment | None" = None) -> None:
        """Put the machine back here. With `since`, extras that are the same there are left as they are."""
        machine = self._machine
        machine.restore(self._state)
        for name, extra in self._extras.items():
            if since is None or since._extras.get(name) != extra:
                machine.plugins.call(name, "zxplug_revisit", machine=machine, state=extra)

    def is_reproduced(self) -> bool:
        """Whether a replay has brought the clock, the registers and RAM to what they were at this moment."""
        machine = self._machine
        replayed = machine.snapshot()
        if replayed == self._state:
            return True
        # A tool's own timers and counts may differ harmlessly, so compare only what the program can see.
        seen_by_program = _program_view(machine)
        machine.restore(self._state)
        same = _program_view(machine) == seen_by_program
        machine.restore(replayed)
        return same


def _program_view(machine: zxplug.Machine) -> object:
    registers = [getattr(machine.cpu, name, None) for name in _REGISTERS]
    ram = [bytes(bank.data) for bank in machine.bus.banks.values() if bank.writable]
    return machine.tstates, registers, ram


class Listeners(NamedTuple):
    """Where the traps are, and whether any memory is watched.

    An accelerator leaves trapped or watched code to the processor, which takes more T-states over it.
    A replay therefore runs as the original did only if it has the same listeners.
    """

    traps: frozenset[tuple[zxplug.Bank | None, int, int]]
    watching: bool

    @classmethod
    def of(cls, bus: zxplug.Bus) -> "Listeners":
        return cls(
            frozenset([(trap.bank, trap.start, trap.stop) for trap in bus.traps.all()]), bus.memory_watched
        )

    @contextlib.contextmanager
    def imitated(self, bus: zxplug.Bus) -> Iterator[None]:
        """For the length of a `with` block, put an idle listener in the place of each that has gone."""
        handles = [
            bus.on_execute(range(start, stop), _ignore, bank=bank)
            for bank, start, stop in self.traps - Listeners.of(bus).traps
        ]
        if self.watching and not bus.memory_watched:
            handles.append(bus.watch("write", _ignore, 0))
        try:
            yield
        finally:
            remove_all(handles)


class Checkpoint(NamedTuple):
    """A replay can run from `start` to the next checkpoint's `arrival`.

    The two are one object, unless the machine was changed from outside here, as by a key press or a poke.
    """

    arrival: Moment
    start: Moment
    listeners: Listeners


def remove_all(handles: Iterable[zxplug.Handle]) -> None:
    for handle in handles:
        handle.remove()


def _ignore(*_: object) -> None:
    pass
