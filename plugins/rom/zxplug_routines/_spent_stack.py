"""Finding the bytes that a routine has used only as a stack, which verifying leaves out. Compiled.

What PUSH writes is not always stack: games load SP with the end of a buffer and fill it that way. So a run is
cut into stretches at each load of SP, and a stretch is on the routine's own stack only if the value loaded
came from that stack: it was saved by LD (nn),SP, or worked out with ADD HL,SP, as for local variables. In any
other stretch SP is borrowed, and what is pushed is data. The exception is a stretch that makes a CALL. That
is a private stack, and what lies below SP at its end is spent.
"""

from typing import Any

_MOST_ARGUMENTS = 512  # bytes that a routine may take off its caller's stack
_MOST_REMEMBERED = 4096  # values of SP; a loop that never ends must not fill memory


def depth_below(slot: int, sp: int) -> int:
    """How far `sp` is below `slot`; negative if it is above. Addresses wrap round."""
    return ((slot - sp + 0x8000) & 0xFFFF) - 0x8000


def loads_sp(opcode: int) -> bool:
    """Here and below, an ED, DD or FD prefix is the opcode's high byte."""
    return opcode in {0x31, 0xDD31, 0xFD31, 0xF9, 0xDDF9, 0xFDF9, 0xED7B}


def is_call(opcode: int) -> bool:
    return opcode == 0xCD or opcode & 0xFFC7 == 0xC4 or opcode & 0xFFC7 == 0xC7


class SpentStack:
    """Call `start` at the routine's entry, `note` after each instruction, and `spent` at the end."""

    def __init__(self, core: Any) -> None:
        self._core = core
        self._own_values: set[int] = set()  # those that were taken from SP while it was the routine's own
        self._private_tops: dict[int, int] = {}  # the top of each private stack, by where SP left it
        self._private: set[tuple[int, int]] = set()  # the spent parts of those, as (start, length)
        self.start()

    def start(self) -> None:
        self._slot = self._left_at = self._top = self._core.sp
        self._return_address = self._core.bus.peek(self._slot) | self._core.bus.peek(self._slot + 1) << 8
        self.is_own = True
        self._deepest = self._borrowed_depth = 0
        self._computed = -1  # the last value that was worked out from SP
        self._has_called = False
        self._own_values.clear()
        self._private_tops.clear()
        self._private.clear()

    def note(self, opcode: int, sp_before: int, hl_before: int) -> None:
        core = self._core
        if loads_sp(opcode):
            self._note_load(opcode, sp_before)
        elif not self.is_own:
            self._borrowed_depth = max(self._borrowed_depth, depth_below(self._top, core.sp))
            self._has_called |= is_call(opcode) and core.sp != sp_before
        elif opcode == 0xED73:  # LD (nn),SP
            self._remember(core.sp)
        elif opcode in {0x39, 0xDD39, 0xFD39} or (hl_before == self._computed and _adjusts_hl(opcode)):
            high = 8 if opcode == 0xDD39 else 10 if opcode == 0xFD39 else 4  # the slot of IXH, IYH or H
            self._computed = core.slots[high] << 8 | core.slots[high + 1]
            self._remember(self._computed)
        if self.is_own:
            self._deepest = max(self._deepest, depth_below(self._slot, core.sp))

    def _remember(self, value: int) -> None:
        if len(self._own_values) < _MOST_REMEMBERED:
            self._own_values.add(value)

    def _note_load(self, opcode: int, sp_before: int) -> None:
        sp, was_own = self._core.sp, self.is_own
        if was_own:
            self._left_at = sp_before
        else:
            self._end_borrowing(sp_before)
        if was_own and sp == sp_before:  # a buffer may end just where the stack has got to
            self.is_own = opcode & 0xFF == 0xF9 and sp == self._computed
        else:
            at_entry_level = depth_below(self._slot, sp) in {0, -2}
            self.is_own = sp == self._left_at or at_entry_level or sp in self._own_values
        if not self.is_own:
            self._has_called = sp in self._private_tops
            self._top = self._private_tops.get(sp, sp)
            self._borrowed_depth = 0

    def _end_borrowing(self, sp: int) -> None:
        still_pushed = max(0, depth_below(self._top, sp))
        in_own_stack = self._top == self._left_at and not still_pushed  # the load moved nothing, after all
        if (self._has_called or in_own_stack) and len(self._private) < _MOST_REMEMBERED:
            self._private_tops[sp] = self._top
            length = max(0, self._borrowed_depth - still_pushed)
            self._private.add(((self._top - self._borrowed_depth) & 0xFFFF, length))

    def spent(self) -> list[tuple[int, int]]:
        """Each run of spent bytes, as (start, length)."""
        core = self._core
        if not self.is_own:
            self._end_borrowing(core.sp)
        popped = -depth_below(self._slot, core.sp if self.is_own else self._left_at)
        if popped > 2 and (core.pc != self._return_address or popped > _MOST_ARGUMENTS):
            popped = 2  # what lies further up was no list of arguments
        return [((self._slot - self._deepest) & 0xFFFF, max(0, self._deepest + popped)), *self._private]


def _adjusts_hl(opcode: int) -> bool:
    """ADD HL,BC or DE; INC HL and DEC HL; SBC HL,BC or DE."""
    return opcode in {0x09, 0x19, 0x23, 0x2B, 0xED42, 0xED52}
