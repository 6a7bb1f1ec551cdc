"""The spare Z80 that the package itself uses. `spare.SpareZ80` offers part of it to other plugins."""

import zxplug
from zxplug_routines._moment import Board, Moment
from zxplug_routines._processor import require_z80
from zxplug_routines._stand_ins import StandIns
from zxplug_spectrum import spectrum_of
from zxplug_z80 import Z80


class Spare:
    """A second processor and bus. `board` is that pair, and `real` is the machine's."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self.real = Board(require_z80(machine, "a spare Z80").core)
        spectrum = spectrum_of(machine)
        self.paged_spectrum = spectrum if spectrum and spectrum.model.has_paging else None
        self.bus = zxplug.Bus(machine.frame_tstates)
        self.cpu = Z80(self.bus)
        self.board = Board(self.cpu.core)
        self.stand_ins = StandIns(machine, self.bus, self.paged_spectrum)
        self._add_banks()

    def machine_latches(self) -> tuple[int, ...]:
        return () if self.paged_spectrum is None else self.paged_spectrum.latches

    def note_machine(self, moment: Moment) -> Moment:
        """Fill `moment` from the machine, and return it."""
        self.real.save(moment)
        if self.paged_spectrum is not None:
            moment.latches = self.paged_spectrum.latches
        return moment

    def note_self(self, moment: Moment) -> Moment:
        """Fill `moment` from the spare, and return it."""
        self.board.save(moment)
        moment.latches = self.stand_ins.latches
        return moment

    def start_from(self, moment: Moment) -> None:
        if not self.board.has_same_banks(self.real):
            self._add_banks()
        self.board.load(moment)
        self.stand_ins.start(moment.latches)

    def put_machine_at(self, moment: Moment) -> None:
        """Give the machine itself the registers, memory, paging and clock of `moment`."""
        if self.paged_spectrum is not None and self.paged_spectrum.latches != moment.latches:
            self.paged_spectrum.latches = moment.latches
        self.real.load(moment)

    def memory_differences(self) -> dict[int | str, tuple[int, int]]:
        if self.board.same_ram(self.real):
            return {}
        differences: dict[int | str, tuple[int, int]] = {}
        for name, bank in self.real.bus.banks.items():
            if bank.writable and (ours := bytes(bank.data)) != (theirs := bytes(self.bus.banks[name].data)):
                addresses = self._addresses_of(bank)
                for offset, values in enumerate(zip(ours, theirs, strict=True)):
                    if values[0] != values[1]:
                        page = addresses.get(offset >> 8)
                        place = f"{name}[0x{offset:04X}]" if page is None else page | offset & 0xFF
                        differences[place] = values
        return differences

    def _addresses_of(self, bank: zxplug.Bank) -> dict[int, int]:
        """For each 256-byte page of the bank that the machine shows, the lowest address that shows it."""
        shown = [(self.real.place_of(page << 8) - bank.offset, page << 8) for page in range(256)]
        return {offset >> 8: address for offset, address in reversed(shown) if 0 <= offset < len(bank.data)}

    def _add_banks(self) -> None:
        """Add the machine's new banks and overlays, in the same order so that their offsets match."""
        bus, real = self.bus, self.real.bus
        for bank in real.banks.values():
            if bank.name not in bus.banks:
                bus.add_bank(bank.name, len(bank.data), writable=bank.writable)
        for overlay in real.overlays:
            bus.overlay(overlay.address, bus.bank(overlay.bank.name), overlay.offset, overlay.size)
