"""A spare Z80, on which code runs from a copy of the machine with no device, hook or log to see it.

A plugin that replaces Z80 code can use it to check its results:

    spare.copy_machine()
    take_a_shortcut(machine)
    spare.run_to(machine.cpu.pc, tstates=100_000)
    assert not spare.memory_differences()
"""

import zxplug
from zxplug_routines._moment import Moment
from zxplug_routines._spare import Spare
from zxplug_routines._stand_ins import Access

__all__ = ["SpareZ80"]


class SpareZ80:
    """A second `cpu` and `bus`, with a copy of every bank and the machine's paging, but no interrupts."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._spare = Spare(machine)
        self._copy = Moment()
        self.bus, self.cpu = self._spare.bus, self._spare.cpu

    def copy_machine(self) -> None:
        """Take the machine's registers, memory and paging as they are now."""
        self._spare.start_from(self._spare.note_machine(self._copy))

    def go_back(self) -> None:
        """Return to the last copy."""
        if not self._copy.memory:
            raise zxplug.Error("go_back needs an earlier copy_machine")
        self._spare.start_from(self._copy)

    def answer_ports(self, reads: list[tuple[int, int]]) -> None:
        """Give the next run these (port, value) pairs, in order. Keys and joysticks need none."""
        self._spare.stand_ins.follow([Access("in", port, value) for port, value in reads])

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
        bus.mark_served(-1)  # otherwise a run from this address and T-state would skip its traps
        return bus.stopping

    def ignore(self, addresses: range) -> None:
        """Leave these addresses out of the comparison, by giving the spare the machine's bytes there."""
        self._spare.board.copy_from(self._spare.real, addresses.start, len(addresses))

    def memory_differences(self) -> dict[int | str, tuple[int, int]]:
        """Each byte of RAM that differs, as (the machine's, the spare's).

        A byte is named by its address, or like "ram3[0x0012]" if the machine does not have it paged in.
        """
        return self._spare.memory_differences()
