"""One analyser's counts for every place in the bus's store, and the maps that are made from them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zxplug
from zxplug_analyser._constants import JUMPS, RUNS, TSTATES
from zxplug_analyser._recorder import Recorder
from zxplug_analyser._results import Executed, Map
from zxplug_debug import disassemble

_NO_BANK_PLACES = 0x200  # at the start of the store: what unmapped addresses read, and where ROM's writes go
# An instruction that wrote this many bytes was copying or unpacking code, and not patching it.
_LOADER_BYTES = 32


class Totals:
    """The arrays are as in the tally, but only as long as the part of the store that banks use."""

    def __init__(self, bus: zxplug.Bus) -> None:
        self._bus = bus
        self._arrays: dict[str, NDArray[np.int64]] = {
            name: np.zeros(0, np.int64)
            for name in ("runs", "tstates", "jumps", "readers", "writers", "first_runs")
        }
        self.addresses = np.zeros(0x10000, bool)
        self._executed: list[tuple[int, Executed]] | None = None

    def add(self, recorder: Recorder) -> None:
        self._cover_banks()
        arrays, size = self._arrays, len(self._arrays["runs"])
        cells = np.asarray(recorder.cells)[: 4 * size].reshape(size, 4)
        ran = np.flatnonzero(np.asarray(recorder.first_runs)[:size])
        for name, cell in (("runs", RUNS), ("tstates", TSTATES), ("jumps", JUMPS)):
            arrays[name][ran] += cells[ran, cell]
        new = ran[arrays["first_runs"][ran] == 0]
        arrays["first_runs"][new] = np.asarray(recorder.first_runs)[new]
        for name, latest in (("readers", recorder.readers), ("writers", recorder.writers)):
            places = np.asarray(latest)[:size]
            np.copyto(arrays[name], places, where=places != 0)
        self.addresses |= np.asarray(recorder.addresses) != 0
        self._executed = None

    def _cover_banks(self) -> None:
        size = max([_NO_BANK_PLACES, *(bank.offset + len(bank.data) for bank in self._bus.banks.values())])
        for name, total in self._arrays.items():
            if len(total) < size:
                self._arrays[name] = np.pad(total, (0, size - len(total)))

    def executed(self) -> list[tuple[int, Executed]]:
        """Each instruction that has run, with its place, in order of place."""
        if self._executed is None:
            self._cover_banks()
            arrays, banks = self._arrays, self._bank_names()
            written = np.bincount(arrays["writers"][_NO_BANK_PLACES:])
            places = np.flatnonzero(arrays["runs"]).tolist()
            self._executed = [(place, self._instruction(place, banks[place], written)) for place in places]
        return self._executed

    def _instruction(self, place: int, bank: str | None, written: NDArray[np.intp]) -> Executed:
        record = int(self._arrays["first_runs"][place])
        address = record >> 32 & 0xFFFF
        decoded = next(disassemble((record & 0xFFFF_FFFF).to_bytes(4, "big"), address))
        writers = self._arrays["writers"][place : place + len(decoded.data)].tolist() if bank else []
        modified = any(
            writer
            and (written[writer] < _LOADER_BYTES or self._bus.store[place + index] != decoded.data[index])
            for index, writer in enumerate(writers)
        )
        counts = (int(self._arrays[name][place]) for name in ("runs", "tstates", "jumps"))
        return Executed(address, bank, decoded.data, decoded.text, *counts, modified=modified)

    def _bank_names(self) -> NDArray[Any]:
        names = np.full(len(self._arrays["runs"]), None, object)
        for bank in self._bus.banks.values():
            names[bank.offset : bank.offset + len(bank.data)] = bank.name
        return names

    def map(self, places: Iterable[int]) -> Map:
        """The counts of each of `places`, which are offsets in the bus's store, in the order given."""
        self._cover_banks()
        chosen = np.fromiter(places, np.intp)
        arrays, banks = self._arrays, self._bank_names()
        code, modified = np.zeros((2, len(banks)), bool)
        for place, instruction in self.executed():
            code[place : place + len(instruction.data)] = True
            modified[place : place + len(instruction.data)] |= instruction.modified

        def last(name: str) -> tuple[NDArray[np.int32], NDArray[Any]]:
            place = arrays[name][chosen]
            addresses = np.where(place == 0, -1, arrays["first_runs"][place] >> 32 & 0xFFFF)
            return addresses.astype(np.int32), banks[place]

        runs, tstates, jumps = (arrays[name][chosen] for name in ("runs", "tstates", "jumps"))
        return Map(runs, tstates, jumps, code[chosen], modified[chosen], *last("readers"), *last("writers"))
