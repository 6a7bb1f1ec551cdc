"""Telling a routine that has borrowed SP from one that has abandoned its stack, by running ahead unseen.

Games point SP at a table to read it with POP, at a buffer to fill it with PUSH, or at a list of addresses to
run with RET. When SP is loaded, that looks just like giving up the stack. The difference shows later: a
routine that has only borrowed SP points it back at its own stack.
"""

import re
from typing import TYPE_CHECKING, NamedTuple

import zxplug

if TYPE_CHECKING:
    from zxplug_routines._spare import Spare

_MOST_FRAMES = 20
_SAVE_SP = re.compile(rb"(?=\xED\x73(..))", re.DOTALL)  # LD (nn),SP
_DEEPEST_SAVE = 128  # bytes that a routine may have pushed before it saves SP


class Loan(NamedTuple):
    """SP is only borrowed. `ends_at` is the address after the instruction that puts it back, if known."""

    ends_at: int | None


class LookAhead:
    """Runs a copy of the machine, or of `source`, forward on a spare Z80 that is made on first use."""

    def __init__(self, machine: zxplug.Machine, source: "Spare | None" = None) -> None:
        self._machine = machine
        self._source = source
        self._spare: Spare | None = None

    def loan(self, slot: int, return_address: int) -> Loan | None:
        """Find out whether SP, just loaded with an address above `slot`, will come back. None if not."""
        from zxplug_routines._moment import Moment
        from zxplug_routines._spare import Spare
        from zxplug_routines._stepping import ABANDONED, RETURNED, UNDECIDED, run_until_sp_is_back

        spare = self._spare = self._spare or Spare(self._machine)
        now = spare.note_machine(Moment()) if self._source is None else self._source.note_self(Moment())
        spare.start_from(now)
        tstates = _MOST_FRAMES * self._machine.frame_tstates
        outcome = run_until_sp_is_back(spare.board, slot, return_address, tstates)
        if outcome == UNDECIDED:  # it may be waiting for a key or an interrupt, and the spare has neither
            spare.start_from(now)
            return Loan(None) if _has_saved_sp(spare.bus, slot) else None
        return None if outcome == ABANDONED else Loan(None if outcome == RETURNED else outcome)


def _has_saved_sp(bus: zxplug.Bus, slot: int) -> bool:
    """Whether some LD (nn),SP in RAM seems to have run: its nn holds an address in this stack."""
    memory = bus.peek_range(0, 0x10001)
    for save in _SAVE_SP.finditer(memory):
        bank, address = bus.bank_at(save.start()), int.from_bytes(save[1], "little")
        saved = int.from_bytes(memory[address : address + 2], "little")
        if bank is not None and bank.writable and 0 <= slot - saved <= _DEEPEST_SAVE:
            return True
    return False
