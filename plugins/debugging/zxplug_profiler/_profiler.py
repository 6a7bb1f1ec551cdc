"""Switching measurement on and off, and naming what was measured."""

import zxplug
from zxplug_debug import Observer
from zxplug_profiler._profile import Profile
from zxplug_profiler._recorder import Recorder
from zxplug_routines import require_z80, rom48

_PRIORITY = 1e12  # ahead of any hook that might replace the routine being entered


class Profiler(Observer):
    """Measures `machine` from `start` to `stop`, or during a `with` block. Such periods add up."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._cpu = require_z80(machine, "the profiler")
        super().__init__(machine, self._connect, self._disconnect)
        self._machine = machine
        self._trap: zxplug.Handle | None = None
        self._recorder: Recorder | None = None

    def clear(self) -> None:
        """Forget what has been measured so far."""
        measuring = self._trap is not None
        self._disconnect()
        self._recorder = None
        if measuring:
            self._connect()

    @property
    def profile(self) -> Profile:
        """What has been measured so far."""
        recorder = self._recorder
        if recorder is None:
            return Profile({}, {})
        self._catch_up()
        names = self._names
        chains: list[tuple[str, ...]] = [()]
        for parent, routine in zip(recorder.parents[1:], recorder.routines[1:], strict=True):
            chains.append((*chains[parent], names[routine]))
        stacks = {chain: tstates for chain, tstates in zip(chains, recorder.tstates, strict=True) if tstates}
        return Profile(
            stacks, {name: calls for name, calls in zip(names, recorder.calls, strict=True) if calls}
        )

    def _connect(self) -> None:
        recorder = self._recorder = self._recorder or self._new_recorder()
        recorder.restart()
        self._trap = self._machine.bus.on_execute(range(0x10000), recorder.step, priority=_PRIORITY)

    def _disconnect(self) -> None:
        self._catch_up()
        if self._trap is not None:
            self._trap.remove()
            self._trap = None

    def _catch_up(self) -> None:
        if self._trap is not None and self._recorder is not None:
            self._recorder.charge()

    def _new_recorder(self) -> Recorder:
        machine = self._machine
        self._names = ["", "(other callers)"]
        self._numbers: dict[tuple[int, zxplug.Bank | None], int] = {}
        recorder = Recorder(machine.bus, self._cpu.core, self._identify, overflow=1)
        banks = [machine.bus.bank(name) for name in machine.routines.rom_banks] if self._has_symbols else []
        for symbol in rom48() if banks else ():
            if symbol.kind == "routine":
                for bank in banks:
                    recorder.span(len(self._names), bank.offset + symbol.address, bank.offset + symbol.end)
                self._names.append(symbol.name)
        recorder.calls.extend([0] * len(self._names))
        self._taken = set(self._names)
        return recorder

    @property
    def _has_symbols(self) -> bool:
        return "routines" in self._machine.devices

    def _identify(self, address: int, exact: bool) -> int:
        symbol = self._machine.routines.routine_at(address) if self._has_symbols else None
        if exact and (symbol is None or symbol.address != address):
            return 0
        bank = self._machine.bus.bank_at(address)
        if (address, bank) not in self._numbers:
            self._numbers[address, bank] = len(self._names)
            name = self._machine.routines.describe(address) if self._has_symbols else f"0x{address:04X}"
            while name in self._taken:
                name = f"{name} in {zxplug.printable(bank.name) if bank else 'no memory'}"
            self._taken.add(name)
            self._names.append(name)
            assert self._recorder is not None
            self._recorder.calls.append(0)
        return self._numbers[address, bank]
