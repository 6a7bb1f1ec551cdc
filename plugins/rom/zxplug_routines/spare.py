"""A spare Z80, on which code runs from a copy of the machine with no device, hook or log to see it.

Whatever stands in for the guest's code can check itself with it:

    spare.copy_machine()
    take_a_shortcut(machine)
    spare.run_to(machine.cpu.pc, tstates=100_000)
    assert not spare.memory_differences()
"""

import zxplug
from zxplug_routines._moment import Board, Moment
from zxplug_routines._processor import require_z80
from zxplug_routines._stand_ins import Access, StandIns
from zxplug_spectrum import spectrum_of
from zxplug_z80 import Z80

__all__ = ["SpareZ80"]


class SpareZ80:
    """Its `cpu` and `bus` have a copy of every bank, and page as the machine's do. It has no interrupts."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._real = Board(require_z80(machine, "a spare Z80").core)
        spectrum = spectrum_of(machine)
        self._paged_spectrum = spectrum if spectrum and spectrum.model.has_paging else None
        self.bus = zxplug.Bus(machine.frame_tstates)
        self.cpu = Z80(self.bus)
        self._board = Board(self.cpu.core)
        self._stand_ins = StandIns(machine, self.bus, self._paged_spectrum)
        self._copied = Moment()
        self._add_banks()

    def copy_machine(self) -> None:
        """Take the machine's registers, memory and paging as they are now."""
        self._start_from(self._note_machine(self._copied))

    def go_back(self) -> None:
        """Return to the last copy."""
        self._start_from(self._copied)

    def answer_ports(self, reads: list[tuple[int, int]]) -> None:
        """Give the next run these (port, value) pairs, in order. Keys and joysticks need none."""
        self._stand_ins.follow([Access("in", port, value) for port, value in reads])

    def run_to(self, address: int, tstates: int, bank: zxplug.Bank | None = None) -> bool:
        """Run at least one instruction, and on to `address`, in the machine's `bank` if one is given.

        False if that was not reached within `tstates`.
        """
        bus = self.bus
        bus.stopping = False
        bus.deadline = bus.tstates + 1
        self.cpu.run()
        with bus.on_execute(address, bus.stop, bank=bank and bus.bank(bank.name)):
            bus.deadline = bus.tstates + tstates
            self.cpu.run()
        bus.mark_served(-1)  # or the next run from this address and T-state would pass its traps by
        return bus.stopping

    def ignore(self, addresses: range) -> None:
        """Leave these addresses out of the comparison, by giving the spare the machine's bytes there."""
        self._board.copy_from(self._real, addresses.start, len(addresses))

    def memory_differences(self) -> dict[int | str, tuple[int, int]]:
        """Each byte of RAM that differs, as (the machine's, the spare's).

        A byte is named by its address, or like "ram3[0x0012]" if the machine does not have it paged in.
        """
        if self._board.same_ram(self._real):
            return {}
        differences: dict[int | str, tuple[int, int]] = {}
        for name, bank in self._machine.bus.banks.items():
            if bank.writable and (ours := bytes(bank.data)) != (theirs := bytes(self.bus.banks[name].data)):
                addresses = self._addresses_of(bank)
                for offset, values in enumerate(zip(ours, theirs, strict=True)):
                    if values[0] != values[1]:
                        page = addresses.get(offset >> 8)
                        differences[f"{name}[0x{offset:04X}]" if page is None else page | offset & 0xFF] = (
                            values
                        )
        return differences

    def _addresses_of(self, bank: zxplug.Bank) -> dict[int, int]:
        """For each 256-byte page of the bank that the machine shows, the lowest address that shows it."""
        shown = [
            (self._real.place_of(address) - bank.offset, address) for address in range(0, 0x10000, 0x100)
        ]
        return {offset >> 8: address for offset, address in reversed(shown) if 0 <= offset < len(bank.data)}

    def _note_machine(self, moment: Moment) -> Moment:
        """Fill `moment` from the machine, and return it."""
        self._real.save(moment)
        moment.latches = self._machine_latches()
        return moment

    def _machine_latches(self) -> tuple[int, ...]:
        return () if self._paged_spectrum is None else self._paged_spectrum.latches

    def _start_from(self, moment: Moment) -> None:
        real = self._machine.bus
        if len(self.bus.banks) != len(real.banks) or len(self.bus.overlays) != len(real.overlays):
            self._add_banks()
        self._board.load(moment)
        self._stand_ins.start(moment.latches)

    def _add_banks(self) -> None:
        """Catch up with the machine's banks and overlays. In the same order, they lie alike in the store."""
        bus, real = self.bus, self._machine.bus
        for bank in real.banks.values():
            if bank.name not in bus.banks:
                bus.add_bank(bank.name, len(bank.data), writable=bank.writable)
        for overlay in real.overlays:
            bus.overlay(overlay.address, bus.bank(overlay.bank.name), overlay.offset, overlay.size)
