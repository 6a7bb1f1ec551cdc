"""Names the routines that a call tracker finds, and turns its nodes into a `CallTree`."""

from collections import Counter
from collections.abc import Mapping

import zxplug
from zxplug_analyser._calls import CallTracker
from zxplug_analyser._constants import OTHER_CALLERS
from zxplug_analyser._recorder import Recorder
from zxplug_analyser._results import CallTree, Chain
from zxplug_routines import Routines, Symbol, rom48
from zxplug_z80.core import Core


def own_symbol(routines: Routines, address: int, bank: zxplug.Bank | None) -> Symbol | None:
    """The symbol at or before an address. In RAM, only one of the user's own: the code is not the ROM's."""
    symbol = routines.nearest(address, bank)
    if (
        symbol is not None
        and bank is not None
        and bank.writable
        and routines.own_symbols.get(symbol.name) != symbol
    ):
        return None
    return symbol


class TreeBuilder:
    def __init__(self, machine: zxplug.Machine, core: Core, recorder: Recorder) -> None:
        self._bus = machine.bus
        self._routines = machine.routines if "routines" in machine.devices else None
        self._locations: dict[int, zxplug.Location] = {}  # by routine, in the order of their discovery
        self._rom_routines: dict[int, tuple[Symbol, zxplug.Bank]] = {}
        self.tracker = CallTracker(machine.bus, core, recorder, self._discover)
        for bank in map(machine.bus.bank, self._routines.rom_banks if self._routines else ()):
            for symbol in rom48():
                if symbol.kind == "routine":
                    self.tracker.span(bank.offset + symbol.address, bank.offset + symbol.end)
                    self._rom_routines[bank.offset + symbol.address] = symbol, bank

    def _discover(self, address: int, routine: int, certain: bool) -> bool:
        if not certain:
            symbol = self._routines.routine_at(address) if self._routines else None
            if symbol is None or symbol.address != address:
                return False
        self._locations.setdefault(routine, zxplug.Location(address, self._bus.bank_at(address)))
        return True

    def build(self) -> CallTree:
        tracker = self.tracker
        nodes = range(1, tracker.nodes)
        names, locations = self._names({tracker.routines[node] for node in nodes})
        chains: list[Chain] = [()]
        calls, edges = Counter[str](), Counter[tuple[str, str]]()
        for node in nodes:
            chain = (*chains[tracker.parents[node]], names[tracker.routines[node]])
            chains.append(chain)
            calls[chain[-1]] += tracker.entries[node]
            if len(chain) > 1 and tracker.entries[node]:
                edges[chain[-2], chain[-1]] += tracker.entries[node]
        for routine, name in names.items():
            calls[name] += tracker.reentries[routine]

        def by_chain(tstates: Mapping[int, int]) -> dict[Chain, int]:
            merged = Counter[Chain]()
            for node, count in tstates.items():
                merged[chains[node]] += count
            return dict(+merged)

        frames, worst, worst_start = tuple(tracker.frames), tracker.worst_nodes, tracker.worst_start
        latest = tracker.work_by_node()
        if tracker.work() >= self._bus.frame_tstates:  # unfinished, but already too long
            frames += (tracker.work(),)
            if tracker.work() > tracker.worst_work:
                worst, worst_start = latest, tracker.work_start
        totals = {
            node: tracker.earlier_work[node] + latest.get(node, 0) + tracker.waits[node] for node in nodes
        }
        return CallTree(
            tstates=by_chain(totals),
            waits=by_chain({node: tracker.waits[node] for node in nodes}),
            calls=dict(+calls),
            edges=dict(edges),
            locations=locations,
            frames=frames,
            worst_frame=by_chain(worst),
            worst_start=worst_start,
        )

    def _names(self, used: set[int]) -> tuple[dict[int, str], dict[str, zxplug.Location]]:
        """A name for each routine that `routines.hook` accepts, and that no other routine has."""
        names = {OTHER_CALLERS: "(other callers)"}
        locations: dict[str, zxplug.Location] = {}
        for routine in sorted(used & self._rom_routines.keys()):
            symbol, bank = self._rom_routines[routine]
            # A patched routine's name is refused, as it may no longer do what the name says.
            usable = self._address_of(symbol.name) is not None
            names[routine] = symbol.name if usable else f"0x{symbol.address:04X}"
            locations[names[routine]] = zxplug.Location(symbol.address, bank)
        taken = {symbol.name for symbol, _ in self._rom_routines.values()}
        for routine, location in self._locations.items():
            name = self._name_at(location)
            if (name in taken or name in locations) and location.bank is not None:
                name = f"{name} in {zxplug.printable(location.bank.name)}"
            names[routine], locations[name] = name, location
        return names, locations

    def _name_at(self, location: zxplug.Location) -> str:
        address = location.address
        if self._routines and (symbol := own_symbol(self._routines, address, location.bank)):
            name = symbol.name if symbol.address == address else f"{symbol.name}+{address - symbol.address}"
            if self._address_of(name) == address:
                return name
        return f"0x{address:04X}"

    def _address_of(self, name: str) -> int | None:
        assert self._routines is not None
        try:
            symbol = self._routines.symbol(name)
        except zxplug.Error:
            return None
        return None if symbol.kind in ("data", "sysvar") else symbol.address
