"""One machine, seen as a Spectrum: its banks by number, its paging and its fonts."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import zxplug
from zxplug_spectrum import sysvars
from zxplug_spectrum._editor import Editor
from zxplug_spectrum._models import BANK_SIZE, Model, Values
from zxplug_spectrum._workspace import Workspace

if TYPE_CHECKING:
    from zxplug.taps import Tap

_FONT = 0x3D00  # in the BASIC ROM
_FONT_BYTES = 96 * 8


class Spectrum:
    """Made by `spectrum_of`. It keeps no state, so it stays true across resets and restores."""

    def __init__(
        self, machine: zxplug.Machine, model: Model, roms: tuple[zxplug.Bank, ...], paging: object = None
    ) -> None:
        self._machine = machine
        self._paging = paging
        self.model = model
        self.roms = roms
        self.basic_rom = roms[-1]
        named = {number: machine.bus.banks.get(f"ram{number}") for number in model.ram}
        # A machine file may divide a 48K's RAM in another way, and then some numbers are missing.
        self.ram = {number: bank for number, bank in named.items() if bank and len(bank.data) == BANK_SIZE}
        self.editor = Editor(machine, roms)
        self.workspace = Workspace(machine, self)

    @property
    def latches(self) -> Values:
        """The value of each of the model's latches. Assigning pages at once, even if paging is locked."""
        return tuple(getattr(self._paging, latch.attribute) for latch in self.model.latches)

    @latches.setter
    def latches(self, values: Values) -> None:
        for latch, value in zip(self.model.latches, values, strict=True):
            setattr(self._paging, latch.attribute, value)

    @property
    def in_basic_rom(self) -> bool:
        """Whether the ROM with 48 BASIC is at 0x0000, and not another of the model's or an add-on's."""
        return self._machine.bus.bank_at(0) is self.basic_rom

    def page(self, *, rom: zxplug.Bank | None = None, ram: int | None = None) -> None:
        """Put one of `roms` at 0x0000, and RAM bank number `ram` at 0xC000, as the ROM itself would.

        The ROM pages by its own copies of the latches, so each copy that is up to date is kept so.
        """
        if rom is not None and rom not in self.roms:
            raise zxplug.Error(f"bank {rom.name!r} is not one of the ROMs of a {self.model.name}")
        if ram is not None and ram not in (self.model.ram if self.model.has_paging else (0,)):
            raise zxplug.Error(f"a {self.model.name} cannot page in RAM bank {ram}")
        memory, before = self._machine.memory, self.latches
        after = self.model.values_for(before, rom=None if rom is None else self.roms.index(rom), ram=ram)
        self.latches = after
        for latch, old, new in zip(self.model.latches, before, after, strict=True):
            if memory[latch.copy] == old:
                memory[latch.copy] = new

    @contextlib.contextmanager
    def paged(self, *, rom: zxplug.Bank | None = None, ram: int | None = None) -> Iterator[None]:
        """As `page`, for the length of a `with` block."""
        memory, before = self._machine.memory, self.latches
        copies = [
            latch for latch, old in zip(self.model.latches, before, strict=True) if memory[latch.copy] == old
        ]
        self.page(rom=rom, ram=ram)
        try:
            yield
        finally:
            self.latches = before
            for latch in copies:
                memory[latch.copy] = getattr(self._paging, latch.attribute)

    def latches_after(self, values: Values, port: int, value: int) -> Values:
        """What latches that hold `values` would hold after an OUT. The machine is not changed."""
        if self.model.is_locked(values):
            return values
        # A setting may narrow the ports that a latch takes, so the bus is asked as well as the model.
        listeners = [tap for tap in self._machine.bus.taps() if answers(tap, port)]
        return tuple(
            value
            if not (port ^ latch.port) & latch.mask and any(answers(tap, latch.port) for tap in listeners)
            else old
            for latch, old in zip(self.model.latches, values, strict=True)
        )

    @property
    def rom_font(self) -> bytes:
        """The shapes of characters 32 to 127 in the BASIC ROM, paged in or not: eight bytes for each."""
        return bytes(self.basic_rom.data[_FONT : _FONT + _FONT_BYTES])

    @property
    def font(self) -> bytes:
        """The shapes that PRINT uses: those that the system variable CHARS points to."""
        start = (self._machine.memory.word(sysvars.CHARS) + 0x100) & 0xFFFF
        return self.rom_font if start == _FONT else self._machine.bus.peek_range(start, _FONT_BYTES)


def answers(tap: "Tap", port: int) -> bool:
    """Whether `tap` is a device that takes writes to `port`."""
    return tap.kind == "out" and port & tap.mask == tap.match
