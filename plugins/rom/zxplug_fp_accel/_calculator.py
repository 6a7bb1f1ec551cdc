"""The ROM's literal loop, run natively, as if each literal were one more Z80 instruction.

A step takes the machine from one arrival at RE-ENTRY to the next, or out through `end-calc`, and keeps all
of its state where the ROM does: DE is the end of the calculator stack, HL its last value, HL' the next
literal, and the machine stack holds the streams that wait on nested ones. So the Z80 can take over between
any two steps, for an interrupt, the end of a run or a literal that is not native, and stopping there changes
nothing. A step that would end in a report is declined, and the ROM makes the report itself.
"""

# The star import fills in C variables that _calculator.pxd declares.
# ruff: noqa: F403, F405

from collections.abc import Callable

from zxplug_fp_accel._names import *
from zxplug_fp_accel.stack import Stack
from zxplug_number.arithmetic import ca_10a_c
from zxplug_z80.core import Core


class Calculator(Stack):
    """The `at_` methods are trap handlers. `review()` fills in `allowed`, by step number, and `hooked`, by
    ROM address. It is called first whenever the traps have changed or a new run or frame has begun."""

    def __init__(self, core: Core, review: Callable[[], object]) -> None:
        super().__init__(core.bus)
        self.allowed = bytearray(STEP_KINDS)
        self.hooked = bytearray(ROM_SIZE)
        self.steps = 0
        self._core = core
        self._review = review
        self._reviewed_changes = -1
        self._reviewed_deadline = -1
        self._last_entered = 0  # a restore may bring the same deadline back, but takes the clock back too

    # Trap handlers

    def at_calculate(self) -> None:
        core = self._core
        self.end = self.word(STKEND)
        if self._may_run(DISPATCH, CALCULATE) and self._has_room():
            self.poke(BREG, core.slots[SLOT_B])
            stream = self.word(core.sp)
            self.set_word(core.sp, core.hl_alt)
            core.hl_alt = stream
            core.pc = RE_ENTRY
            self._count_step()
            self._run()

    def at_re_entry(self) -> None:
        self.end = self._core.pair(SLOT_D)
        in_step = self._core.pair(SLOT_H) + 5 == self.end
        if self._may_run(DISPATCH, RE_ENTRY) and in_step and self._literal():
            self._count_step()
            self._run()

    def at_ca_10a_c(self) -> None:
        core = self._core
        if self._may_run(CA_10A_C, CA_10A_C_CODE):
            total = ca_10a_c(core.slots[SLOT_A], core.slots[SLOT_C])
            core.set_pair(SLOT_H, total)
            core.slots[SLOT_C] = total >> 8
            core.slots[SLOT_A] = total & 0xFF
            core.slots[SLOT_F] = core.slots[SLOT_F] & FLAGS_KEPT_BY_ADD_HL | total >> 8 & FLAGS_X_Y
            core.pc = core.memptr = self._pop()
            self._count_step()

    def _may_run(self, step: int, address: int) -> bool:
        bus = self.bus
        if bus.memory_watched or bus.stopping or self._core.pc != address:  # the ROM may be mapped elsewhere
            return False
        new_run = bus.deadline != self._reviewed_deadline or bus.tstates < self._last_entered
        self._last_entered = bus.tstates
        if new_run or bus.traps.changes != self._reviewed_changes:
            self._reviewed_changes = bus.traps.changes
            self._reviewed_deadline = bus.deadline
            self._review()
        return self.allowed[step] != 0 and self._rom_is_whole()

    def _rom_is_whole(self) -> bool:
        """Whether all of the ROM that has the trap is there, with no overlay on any part of it."""
        bus = self.bus
        differences = 0
        for page in range(64):
            differences |= bus.read_offset[page] ^ bus.read_offset[CALCULATE >> 8]
        return differences == 0

    def _has_room(self) -> bool:
        """Whether the stack is clear of the system variables, and too far from SP for report 4."""
        return self.end >= LOWEST_STKEND and self.end + ROOM < self._core.sp

    def _run(self) -> None:
        core = self._core
        bus = self.bus
        # When SP rises past `return_floor`, the Z80 must tell a hook that its routine has returned.
        while core.pc == RE_ENTRY and bus.tstates < bus.horizon and core.sp <= core.return_floor:
            if not self._literal():
                break
            self._count_step()
        core.set_pair(SLOT_D, self.end)
        core.set_pair(SLOT_H, self.end - 5)

    def _count_step(self) -> None:
        self.steps += 1
        self._core.fetches += 1
        self._core.q = 0
        self.bus.tstates += STEP_TSTATES
        self.bus.redirected = True

    # The literals

    def _literal(self) -> bool:
        """Perform the next literal, or return False and leave it to the ROM."""
        core = self._core
        stream = core.hl_alt
        literal = self.peek(stream)
        if literal == FP_CALC_2 and self.allowed[FP_CALC_2]:
            literal = self.peek(BREG)
        if not self.allowed[literal] or literal == FP_CALC_2 or not self._has_room():
            return False
        self.set_word(STKEND, self.end)
        core.hl_alt = stream + 1 & 0xFFFF
        self.operands.bc_alt = core.bc_alt
        if literal == END_CALC:
            self._end_calc()
        elif literal in (STK_DATA, JUMP, JUMP_TRUE, DEC_JR_NZ):
            core.hl_alt = self.follow(literal, core.hl_alt)
        elif SERIES <= literal < STK_CONST:
            self.poke(BREG, literal - SERIES)
            self._nest(SERIES_STREAM)
        elif self.primitive(literal):
            core.bc_alt = self.operands.bc_alt
        elif (literal > ADDITION and literal != TRUNCATE) or literal == TO_POWER:
            self._nest(self.word(ADDRESS_TABLE + 2 * literal) + 1)  # past the routine's RST 28
        else:
            core.hl_alt = stream
            return False
        return True

    def _nest(self, stream: int) -> None:
        """Begin a routine's own literals, leaving on the machine stack what dispatch and RST 28 would."""
        self._push(RE_ENTRY)
        self._push(self._core.hl_alt)
        self._core.hl_alt = stream

    def _end_calc(self) -> None:
        core = self._core
        following = core.hl_alt
        if following == SERIES_TERM_CODE and self.allowed[SERIES_TERM]:
            # The next coefficient comes from the stream that asked for the series.
            self.set_word(core.sp, self.stk_data(self.word(core.sp)))
            core.hl_alt = SERIES_TERM_STREAM
            return
        core.hl_alt = self._pop()
        # The ROM leaves by EX (SP),HL and RET, and a return hook knows a RET by this word.
        self.set_word(core.sp + 0xFFFE, following)
        core.slots[SLOT_A] = RE_ENTRY >> 8  # POP AF is how the ROM drops its return address
        core.slots[SLOT_F] = RE_ENTRY & 0xFF
        core.set_pair(SLOT_B, self.word(STKEND + 1))  # the high byte is BREG
        core.de_alt = END_CALC_CODE
        core.pc = core.memptr = self._pop() if self._returns_to_re_entry(following) else following

    def _returns_to_re_entry(self, address: int) -> bool:
        if address >= ROM_SIZE or self.hooked[address] or self._core.sp > self._core.return_floor:
            return False
        return self.peek(address) == RET and self.word(self._core.sp) == RE_ENTRY

    def _push(self, value: int) -> None:
        self._core.sp = self._core.sp + 0xFFFE & 0xFFFF
        self.set_word(self._core.sp, value)

    def _pop(self) -> int:
        value = self.word(self._core.sp)
        self._core.sp = self._core.sp + 2 & 0xFFFF
        return value
