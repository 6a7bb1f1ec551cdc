"""`machine.cheats`: the trainers of a POK file, each of which can be put in and taken out again."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_files import naming, read_unpacked
from zxplug_spectrum import ZX48, spectrum_of

if TYPE_CHECKING:
    from zxplug_cheats._arrival import Arrivals
    from zxplug_cheats._pok import Poke, Trainer

    _Cell = tuple[str, int]  # a bank's name and an offset in it
    _Value = int | Sequence[int] | None

EXTENSION = ".pok"
MAX_FILE_BYTES = 1 << 20
_PAGED_FROM = 0xC000


class Cheats:
    """A trainer is given by its name in any letter case, by its number from 1, or as one of `trainers`."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._trainers: tuple[Trainer, ...] = ()
        self._enabled: dict[Trainer, dict[_Cell, int]] = {}
        self._originals: dict[_Cell, int] = {}
        self._arrivals: Arrivals | None = None  # made when a trainer first has to wait for its game
        self._cells: dict[Poke, _Cell] = {}  # of the pokes that name a bank
        self._tell: Callable[[str], object] = partial(warnings.warn, category=zxplug.FileWarning)

    @property
    def trainers(self) -> tuple[Trainer, ...]:
        """The trainers of the file that was last opened."""
        return self._trainers

    @property
    def enabled(self) -> tuple[Trainer, ...]:
        """The trainers that are in, or waiting to go in. A reset or another program disables them all."""
        return tuple(dict.fromkeys((*self._enabled, *(self._arrivals.trainers if self._arrivals else ()))))

    def open(self, source: str | os.PathLike[str] | zxplug.MediaFile) -> None:
        """Read the trainers of a POK file, which may be packed, and enable none."""
        from zxplug_cheats._pok import parse

        file = read_unpacked(source, [EXTENSION], MAX_FILE_BYTES)
        with naming(file.name):
            self._trainers = parse(file.data)

    def close(self) -> None:
        """Forget the file, as when another game is opened."""
        self._trainers = ()

    def enable(self, trainer: Trainer | str | int, value: _Value = None) -> None:
        """Apply a trainer. If its game is still loading or unpacking, it is applied afterwards.

        `value` is for the pokes that let the player choose: one number for them all, or one each.
        """
        found = self._find(trainer)
        values = _values(found, value)
        for poke in found.pokes:
            self._cell(poke)  # refuse it whole, before a byte has changed
        deck = self._machine.devices.get("tape")
        if self._machine.loading or getattr(deck, "just_loaded", False):
            self._take_out(found)
            self._watch_arrivals().add(found, values)
        else:
            if self._arrivals is not None:
                self._arrivals.discard(found)
            self._put_in(found, values)

    def disable(self, trainer: Trainer | str | int) -> None:
        """Put back the bytes that a trainer replaced, unless another trainer pokes them too."""
        found = self._find(trainer)
        if self._arrivals is not None:
            self._arrivals.discard(found)
        self._take_out(found)

    def _load(self, file: zxplug.MediaFile, wanted: Any) -> None:
        from zxplug_cheats._pok import parse

        before, self._trainers = self._trainers, parse(file.data)
        try:
            if isinstance(wanted, Mapping):
                for trainer, value in wanted.items():
                    self.enable(trainer, value)
            elif isinstance(wanted, list | tuple | set | frozenset):
                for trainer in wanted:
                    self.enable(trainer)
            else:
                self.enable(self._only_trainer() if wanted is None else wanted)
        except zxplug.Error:
            self._trainers = before
            raise

    def _only_trainer(self) -> Trainer:
        first, *others = (trainer for trainer in self._trainers if trainer.pokes)
        if others:
            raise zxplug.Error(f"it has {len(others) + 1} trainers; name those you want: {self._names()}")
        return first

    def _names(self) -> str:
        names = [f"{n} {trainer.name[:40]!r}" for n, trainer in enumerate(self._trainers, 1) if trainer.pokes]
        return ", ".join(names[:12]) + ", ..." * (len(names) > 12)

    def _find(self, wanted: Trainer | str | int) -> Trainer:
        trainers = self._trainers
        for trainer in (*trainers, *self.enabled):
            if trainer == wanted:
                return trainer
        if not trainers:
            raise zxplug.Error("no POK file is open")
        text = " ".join(str(wanted).split()).casefold()
        named = [t for t in trainers if isinstance(wanted, str) and t.pokes and t.name.casefold() == text]
        if len(set(named)) > 1:
            raise zxplug.Error(f"several trainers are called {wanted!r}; give a number: {self._names()}")
        for trainer in named or [t for number, t in enumerate(trainers, 1) if str(number) == text]:
            return trainer
        raise zxplug.Error(f"there is no trainer {wanted!r}; choose from {self._names()}")

    def _cell(self, poke: Poke) -> _Cell:
        bus = self._machine.bus
        bank = bus.bank_at(poke.address)
        if poke.bank is not None and poke.address >= _PAGED_FROM:  # lower addresses have a fixed bank
            if poke in self._cells:
                return self._cells[poke]
            spectrum = spectrum_of(self._machine)
            if spectrum is not None and spectrum.model.has_paging:
                return self._cells.setdefault(
                    poke, (spectrum.ram[poke.bank].name, poke.address - _PAGED_FROM)
                )
            if poke.bank not in ZX48.ram:
                raise zxplug.Error(f"this trainer pokes bank {poke.bank}, so it is for the 128K")
        if bank is None or not bank.writable:
            raise zxplug.Error(f"this trainer pokes address {poke.address}, where there is no RAM")
        return bank.name, poke.address % len(bank.data)

    def _write(self, cell: _Cell, value: int) -> None:
        bus = self._machine.bus
        bank, offset = bus.bank(cell[0]), cell[1]
        for address in range(offset, 0x10000, len(bank.data)):
            if bus.bank_at(address) is bank:  # through the bus if possible, so that the picture follows
                bus.poke(address, value)
                return
        bank.data[offset] = value

    def _watch_arrivals(self) -> Arrivals:
        if self._arrivals is None:
            from zxplug_cheats._arrival import Arrivals

            self._arrivals = Arrivals(self._machine, self, lambda line: self._tell(line))
            self._machine.on_close(self._arrivals.report_missed)
        return self._arrivals

    def _put_in(self, trainer: Trainer, values: tuple[int, ...]) -> None:
        pokes = {}
        for poke, value in zip(trainer.pokes, values, strict=True):
            cell = self._cell(poke)
            present = self._machine.bus.bank(cell[0]).data[cell[1]]
            # Some copies of a game are poked already, and then only the file knows what was there.
            self._originals.setdefault(cell, (poke.original or present) if present == value else present)
            self._write(cell, value)
            pokes[cell] = value
        self._enabled[trainer] = pokes

    def _take_out(self, trainer: Trainer, *, only_intact: bool = False) -> None:
        """Undo a trainer's pokes. With `only_intact`, leave any byte that the game has since changed."""
        for cell, value in self._enabled.pop(trainer, {}).items():
            others = [pokes[cell] for pokes in self._enabled.values() if cell in pokes]
            before = others[-1] if others else self._originals.pop(cell)
            if not only_intact or self._machine.bus.bank(cell[0]).data[cell[1]] == value:
                self._write(cell, before)

    def _snapshot(self) -> Any:
        if not self.enabled:
            return None
        arrivals = self._arrivals.snapshot() if self._arrivals and self._arrivals.trainers else None
        return dict(self._enabled), dict(self._originals), arrivals

    def _restore(self, state: Any) -> None:
        if state or self.enabled:
            enabled, originals, arrivals = state or ({}, {}, None)
            self._enabled, self._originals = dict(enabled), dict(originals)
            if arrivals or self._arrivals:
                self._watch_arrivals().restore(arrivals)


def _values(trainer: Trainer, given: _Value) -> tuple[int, ...]:
    """The byte for each of its pokes."""
    if given is None and trainer.questions:
        raise zxplug.Error(f"the trainer {trainer.name!r} asks for a value, from 0 to 255")
    if given is not None and not trainer.questions:
        raise zxplug.Error(f"the trainer {trainer.name!r} takes no value")
    answers = list(given) if isinstance(given, list | tuple) else [given] * trainer.questions
    if len(answers) != trainer.questions:
        raise zxplug.Error(
            f"the trainer {trainer.name!r} takes {trainer.questions} values, not {len(answers)}"
        )
    return tuple(
        zxplug.require_int("a trainer's value", answers.pop(0), 0, 255) if poke.value is None else poke.value
        for poke in trainer.pokes
    )
