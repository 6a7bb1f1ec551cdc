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

from zxplug.bus import Bus
from zxplug_fp_accel._names import *
from zxplug_number.arithmetic import (
    Operands,
    absolute,
    ca_10a_c,
    greater_0,
    is_negative,
    is_zero,
    negate,
    re_stack,
    sgn,
    too_big,
    truncate,
    truth,
)
from zxplug_z80.core import Core


class Calculator:
    """Its `at_` methods are trap handlers. `review()` fills in `allowed`, by step number, and `hooked`, by
    ROM address; it is called first whenever the traps have changed or a new run or frame has begun."""

    def __init__(self, core: Core, review: Callable[[], object]) -> None:
        self.allowed = bytearray(STEP_KINDS)
        self.hooked = bytearray(ROM_SIZE)
        self.steps = 0
        self._core = core
        self._bus: Bus = core.bus
        self._review = review
        self._reviewed_changes = -1
        self._reviewed_deadline = -1
        self._operands = Operands()
        self._end = 0  # DE; HL is five less

    # The ways in

    def at_calculate(self) -> None:
        core = self._core
        self._end = self._word(STKEND)
        if self._may_run(DISPATCH, CALCULATE) and self._has_room():
            self._bus.poke(BREG, core.slots[SLOT_B])
            stream = self._word(core.sp)
            self._set_word(core.sp, core.hl_alt)
            core.hl_alt = stream
            core.pc = RE_ENTRY
            self._count_step()
            self._run()

    def at_re_entry(self) -> None:
        self._end = self._core.pair(SLOT_D)
        in_step = self._core.pair(SLOT_H) + 5 == self._end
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
        bus = self._bus
        if bus.memory_watched or bus.stopping or self._core.pc != address:  # the ROM may be mapped elsewhere
            return False
        if bus.traps.changes != self._reviewed_changes or bus.deadline != self._reviewed_deadline:
            self._reviewed_changes = bus.traps.changes
            self._reviewed_deadline = bus.deadline
            self._review()
        return self.allowed[step] != 0

    def _has_room(self) -> bool:
        """Whether the stack is clear of the system variables, and too far from SP for report 4."""
        return self._end >= LOWEST_STKEND and self._end + ROOM < self._core.sp

    def _run(self) -> None:
        core = self._core
        bus = self._bus
        # Past `return_floor`, someone is waiting to hear that a routine has returned.
        while core.pc == RE_ENTRY and bus.tstates < bus.horizon and core.sp <= core.return_floor:
            if not self._literal():
                break
            self._count_step()
        core.set_pair(SLOT_D, self._end)
        core.set_pair(SLOT_H, self._end - 5)

    def _count_step(self) -> None:
        self.steps += 1
        self._core.fetches += 1
        self._core.q = 0
        self._bus.tstates += STEP_TSTATES
        self._bus.redirected = True

    # The literals

    def _literal(self) -> bool:
        """Perform the next literal, or return False and leave it to the ROM."""
        core = self._core
        stream = core.hl_alt
        literal = self._bus.peek(stream)
        if literal == FP_CALC_2 and self.allowed[FP_CALC_2]:
            literal = self._bus.peek(BREG)
        if not self.allowed[literal] or literal == FP_CALC_2 or not self._has_room():
            return False
        self._set_word(STKEND, self._end)
        core.hl_alt = stream + 1 & 0xFFFF
        if literal >= SERIES:
            self._numbered(literal & 0xE0, literal & 0x1F)
        elif not self._plain(literal):
            core.hl_alt = stream
            return False
        return True

    def _numbered(self, family: int, number: int) -> None:
        if family == GET_MEM:
            self._copy(self._word(MEM) + 5 * number, self._end)
            self._end += 5
        elif family == ST_MEM:
            self._copy(self._end - 5, self._word(MEM) + 5 * number)
        elif family == STK_CONST:
            source = CONSTANTS
            for _ in range(number):
                source += self._constant_length(source)
            self._stk_const(source)
        else:
            self._bus.poke(BREG, number)
            self._nest(SERIES_STREAM)

    def _plain(self, literal: int) -> bool:
        core = self._core
        last = self._end - 5
        if literal == END_CALC:
            self._end_calc()
        elif literal == DELETE:
            self._end = last
        elif literal == DUPLICATE:
            self._copy(last, self._end)
            self._end += 5
        elif literal == EXCHANGE:
            number = self._number(last)
            self._copy(last - 5, last)
            self._set_number(last - 5, number)
        elif literal == STK_DATA:
            core.hl_alt = self._stk_const(core.hl_alt)
        elif literal == JUMP:
            self._jump_if(True)
        elif literal == JUMP_TRUE:
            self._end = last
            self._jump_if(self._bus.peek(last + 2) != 0)
        elif literal == DEC_JR_NZ:
            self._bus.poke(BREG, self._bus.peek(BREG) + 0xFF)
            self._jump_if(self._bus.peek(BREG) != 0)
        elif literal <= ADDITION and literal != TO_POWER:
            return self._binary(literal)
        elif not self._unary(literal):
            self._nest(self._word(ADDRESS_TABLE + 2 * literal) + 1)  # past the routine's RST 28
        return True

    def _unary(self, literal: int) -> bool:
        number = self._number(self._end - 5)
        if literal == NEGATE:
            number = negate(number)
        elif literal == SGN:
            number = sgn(number)
        elif literal == ABS:
            number = absolute(number)
        elif literal == NOT:
            number = truth(is_zero(number))
        elif literal == LESS_0:
            number = truth(is_negative(number))
        elif literal == GREATER_0:
            number = greater_0(number)
        elif literal == TRUNCATE:
            number = truncate(number)
        elif literal == RE_STACK:
            number = re_stack(number)
        else:
            return False
        self._set_number(self._end - 5, number)
        return True

    def _binary(self, literal: int) -> bool:
        operands = self._operands
        operands.first = self._number(self._end - 10)
        operands.second = self._number(self._end - 5)
        operands.bc_alt = self._core.bc_alt
        if literal == ADDITION:
            result = operands.addition()
        elif literal == SUBTRACT:
            result = operands.subtract()
        elif literal == MULTIPLY:
            result = operands.multiply()
        elif literal == DIVISION:
            result = operands.division()
        elif literal == OR:
            result = operands.first if is_zero(operands.second) else truth(True)
        elif literal == NO_AND_NO:
            result = truth(False) if is_zero(operands.second) else operands.first
        else:
            # The ROM takes the kind of comparison from BREG, whichever literal led to it.
            relation = self._bus.peek(BREG) + 0xF8 & 0xFF
            if not relation & 4:
                relation = relation + 0xFF & 0xFF
            if relation & COMPARES_STRINGS:
                return False
            result = self._compare(relation)
        if result == too_big():
            return False
        self._end -= 5
        self._set_number(self._end - 5, result)
        self._set_number(self._end, operands.second)
        self._core.bc_alt = operands.bc_alt
        return True

    def _compare(self, relation: int) -> int:
        operands = self._operands
        if relation & COMPARES_EXCHANGED:
            operands.first, operands.second = operands.second, operands.first
        result = operands.subtract()
        if result == too_big():
            return result
        result = truth(is_zero(result)) if relation & COMPARES_EQUAL else greater_0(result)
        return result if relation & COMPARES_UPRIGHT else truth(is_zero(result))

    def _jump_if(self, condition: bool) -> None:
        core = self._core
        displacement = (self._bus.peek(core.hl_alt) ^ 0x80) + 0xFF80 if condition else 1
        core.hl_alt = core.hl_alt + displacement & 0xFFFF

    def _constant_length(self, source: int) -> int:
        head = self._bus.peek(source)
        return (head >> 6) + (2 if head & 0x3F else 3)

    def _stk_const(self, source: int) -> int:
        """Stack the compressed number at `source`, and return the address after it.

        Its first byte holds the count of mantissa bytes less 1, and the exponent less 0x50; or 0 in place of
        the exponent, which then has a byte to itself.
        """
        bus = self._bus
        following = source + self._constant_length(source)
        exponent = bus.peek(source) & 0x3F
        if exponent == 0:
            source += 1
            exponent = bus.peek(source)
        bus.poke(self._end, exponent + 0x50)
        for index in range(1, 5):
            bus.poke(self._end + index, bus.peek(source + index) if source + index < following else 0)
        self._end += 5
        return following & 0xFFFF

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
            self._set_word(core.sp, self._stk_const(self._word(core.sp)))
            core.hl_alt = SERIES_TERM_STREAM
            return
        core.hl_alt = self._pop()
        # The ROM leaves by EX (SP),HL and RET, and a return hook knows a RET by this word.
        self._set_word(core.sp + 0xFFFE, following)
        core.slots[SLOT_A] = RE_ENTRY >> 8  # POP AF is how the ROM drops its return address
        core.slots[SLOT_F] = RE_ENTRY & 0xFF
        core.set_pair(SLOT_B, self._word(STKEND + 1))  # which takes in BREG
        core.de_alt = END_CALC_CODE
        core.pc = core.memptr = self._pop() if self._returns_to_re_entry(following) else following

    def _returns_to_re_entry(self, address: int) -> bool:
        if address >= ROM_SIZE or self.hooked[address] or self._core.sp > self._core.return_floor:
            return False
        return self._bus.peek(address) == RET and self._word(self._core.sp) == RE_ENTRY

    # Memory. The bus wraps addresses and masks bytes.

    def _word(self, address: int) -> int:
        return self._bus.peek(address) | self._bus.peek(address + 1) << 8

    def _set_word(self, address: int, value: int) -> None:
        self._bus.poke(address, value)
        self._bus.poke(address + 1, value >> 8)

    def _push(self, value: int) -> None:
        self._core.sp = self._core.sp + 0xFFFE & 0xFFFF
        self._set_word(self._core.sp, value)

    def _pop(self) -> int:
        value = self._word(self._core.sp)
        self._core.sp = self._core.sp + 2 & 0xFFFF
        return value

    def _number(self, address: int) -> int:
        number = 0
        for index in range(5):
            number = number << 8 | self._bus.peek(address + index)
        return number

    def _set_number(self, address: int, number: int) -> None:
        for index in range(5):
            self._bus.poke(address + index, number >> (32 - 8 * index) & 0xFF)

    def _copy(self, source: int, target: int) -> None:
        for index in range(5):
            self._bus.poke(target + index, self._bus.peek(source + index))
