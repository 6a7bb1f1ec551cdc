"""`Analyser`: starting and stopping the count, and asking for what it has found."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug_analyser._results import CallTree, Executed, Map
from zxplug_analyser._sharing import Sharing
from zxplug_analyser._tree import TreeBuilder
from zxplug_debug import Observer
from zxplug_routines import require_z80

if TYPE_CHECKING:
    from zxplug_analyser._calls import CallTracker
    from zxplug_analyser._totals import Totals


class Analyser(Observer):
    """Records what `machine` runs from `start` to `stop`, or during a `with` block. Such periods add up.

    `maps=False` leaves out the counts by byte, and `calls=False` the tree of callers.
    """

    def __init__(self, machine: zxplug.Machine, *, maps: bool = True, calls: bool = True) -> None:
        self._core = require_z80(machine, "the analyser").core
        super().__init__(machine, self._connect, self._disconnect)
        self.machine = machine
        self._sharing = Sharing.of(machine.bus, self._core)
        self._connected = False
        self._totals: Totals | None = None
        self._tree: TreeBuilder | None = None
        self._begin_afresh(maps, calls)

    def _begin_afresh(self, maps: bool, calls: bool) -> None:
        if maps:
            from zxplug_analyser._totals import Totals  # this imports NumPy

            self._totals = Totals(self.machine.bus)
        if calls:
            self._tree = TreeBuilder(self.machine, self._core, self._sharing.recorder)

    def clear(self) -> None:
        """Forget what has been recorded so far."""
        connected = self._connected
        if connected:
            self._disconnect()
        self._begin_afresh(self._totals is not None, self._tree is not None)
        if connected:
            self._connect()

    def _connect(self) -> None:
        self._connected = True
        self._sharing.join(*self._parts())

    def _disconnect(self) -> None:
        self._connected = False
        self._sharing.leave(*self._parts())

    def _parts(self) -> "list[Totals | CallTracker]":
        tracker = self._tree.tracker if self._tree else None
        return [part for part in (self._totals, tracker) if part is not None]

    def _settled(self) -> "Totals":
        if self._totals is None:
            raise zxplug.Error("this analyser has no maps, because it was made with maps=False")
        self._sharing.settle(self._totals)
        return self._totals

    def map(self, bank: str | int | zxplug.Bank | None = None) -> Map:
        """The counts for each byte of a bank, which may be given as a RAM bank's number.

        With no bank, they are for each address as memory is paged now.
        """
        if bank is None:
            return self._settled().map(map(self._sharing.recorder.place, range(0x10000)))
        name = bank.name if isinstance(bank, zxplug.Bank) else bank if isinstance(bank, str) else f"ram{bank}"
        found = self.machine.bus.bank(name)
        return self._settled().map(range(found.offset, found.offset + len(found.data)))

    @property
    def instructions(self) -> list[Executed]:
        """Every instruction that has run, by bank and then by address."""
        return [instruction for _, instruction in self._settled().executed()]

    @property
    def call_tree(self) -> CallTree:
        if self._tree is None:
            raise zxplug.Error("this analyser has no call tree, because it was made with calls=False")
        if self._connected:
            self._tree.tracker.catch_up()
        return self._tree.build()

    def __repr__(self) -> str:
        return f"<Analyser of {self.machine.name}, {'running' if self._connected else 'stopped'}>"

    def _repr_html_(self) -> str | None:
        return None if self._totals is None else self.map()._repr_html_()

    def save_code_map(self, path: str | os.PathLike[str]) -> None:
        """Write the address of every instruction that has run, as SkoolKit's `sna2ctl.py -m` reads them."""
        addresses = set(self._settled().addresses.nonzero()[0].tolist())
        # SkoolKit takes a DD or FD prefix that has no effect for an instruction of its own.
        addresses |= {(each.address + 1) & 0xFFFF for each in self.instructions if _has_idle_prefix(each)}
        zxplug.write_file(path, "".join(f"${address:04X}\n" for address in sorted(addresses)).encode())

    def save_page(self, folder: str | os.PathLike[str], title: str | None = None) -> Path:
        """Write `index.html` in `folder`, which is made if need be, and return its path."""
        from zxplug_analyser._page import save_page

        return save_page(self, folder, title or self.machine.name)


def _has_idle_prefix(instruction: Executed) -> bool:
    prefixed = instruction.data[0] in (0xDD, 0xFD) and len(instruction.data) > 1
    return prefixed and "IX" not in instruction.text and "IY" not in instruction.text
