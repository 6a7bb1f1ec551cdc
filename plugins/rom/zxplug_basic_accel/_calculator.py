# cython: infer_types=True
# ruff: noqa: F403, F405
"""The calculator: fp_accel's primitives, the ROM's own streams of literals, and the code between them.

A stream is read from the ROM, and named by its distance from a label. `b` is what the ROM has in its B
register as it starts the calculator, which keeps it in BREG.
"""

from zxplug_basic_accel._names import *
from zxplug_basic_accel._program import Program
from zxplug_number.arithmetic import int_fetch, is_negative


class Calculator(Program):
    def calculate(self, rst_28: int) -> int:
        """Obey the literals after the RST 28 at that address. Returns the address of their end-calc."""
        stream = rst_28 + 1
        while True:
            literal = self.peek(stream)
            if literal == OP_END_CALC:
                return stream
            if OP_SERIES <= literal < OP_STK_ZERO:
                stream = self._series(literal, stream + 1)
            elif literal in (OP_JUMP_TRUE, OP_JUMP, OP_STK_DATA, OP_DEC_JR_NZ):
                self.begin_literal(literal)
                stream = self.follow(literal, stream + 1)
            else:
                self.operate(literal)
                stream += 1

    def begin_literal(self, literal: int) -> None:
        self.work += LITERAL_TSTATES
        if self.barred_literals[literal & 0xFF] or self.work > MOST_TSTATES:
            self.decline()

    def operate(self, literal: int) -> None:
        """A literal that works on numbers alone."""
        self.begin_literal(literal)
        if not self.primitive(literal):
            self._function(literal)

    def _function(self, literal: int) -> None:
        if literal == OP_EXP:
            self._exp()
        elif literal == OP_LN:
            self._ln()
        elif literal == OP_ATN:
            self.operate(OP_RE_STACK)
            self.calculate(ATN + 8 if self.exponent() > 0x80 else SMALL)
        elif literal == OP_TO_POWER:
            self._to_power()
        elif literal == OP_SQR:
            if self.calculate(SQR) < TO_POWER:  # not zero
                self.operate(OP_TO_POWER)
        else:
            self.require(literal > OP_LEN)  # else a primitive that ends in report 6
            self.calculate(self.word(CALCADDR + 2 * literal))

    def _series(self, literal: int, coefficients: int) -> int:
        """Returns the address after the coefficients."""
        self.begin_literal(literal)
        self.poke(BREG, literal - OP_SERIES)
        ending = self.calculate(SERIES + 3)
        while ending == G_LOOP + 6:
            self.begin_literal(OP_STK_DATA)
            coefficients = self.stk_data(coefficients)
            ending = self.calculate(G_LOOP + 12)
        return coefficients

    def _exp(self) -> None:
        self.calculate(EXP)
        power = self.fp_to_a(0)
        size = power & ~NEGATIVE
        if not power & NEGATIVE:
            self.require(self.exponent() + size <= 0xFF)
            self.poke(self.end - 5, self.exponent() + size)
        elif size < self.exponent():
            self.poke(self.end - 5, self.exponent() - size)
        else:
            self.poke(BREG, power >> 8)
            self.calculate(RSLT_ZERO)

    def _ln(self) -> None:
        self.require(self.calculate(LN) > VALID)
        exponent = self.exponent()
        self.poke(self.end - 5, 0x80)
        self.stack_bc(exponent)
        if self.calculate(VALID + 9) < GRE_8:  # the mantissa is 0.8 at most, and is doubled
            self.poke(self.end - 5, self.exponent() + 1)
            self.calculate(GRE_8 - 1)

    def _to_power(self) -> None:
        if self.calculate(TO_POWER) < XIS0:
            self.operate(OP_EXP)

    # Between the stack and registers

    def exponent(self) -> int:
        """The first byte of the last value."""
        return self.peek(self.end - 5)

    def stack_num(self, address: int) -> None:
        self.enter(STACK_NUM)
        self.test_room(5)
        self.copy_number(address, self.end)
        self.end += 5

    def stk_store(self, flag: int, start: int, length: int) -> None:
        """Stack a byte and two words: a string, or the makings of a short integer."""
        self.enter(STK_STORE)
        self.test_room(5)
        self.poke(self.end, flag)
        self.set_word(self.end + 1, start)
        self.set_word(self.end + 3, length)
        self.end += 5

    def stack_bc(self, value: int) -> None:
        self.enter(STACK_BC)
        self.stk_store(0, (value & 0xFF) << 8, value >> 8)
        self.poke(BREG, 0)

    def fp_to_bc(self, b: int) -> int:
        """Take the last value, rounded: its size, with OVERFLOW and NEGATIVE added where they hold."""
        self.enter(FP_TO_BC)
        self.poke(BREG, b)
        if self.exponent():
            self.calculate(FP_TO_BC + 6)
        self.operate(OP_DELETE)
        number = self.number(self.end)
        return (
            int_fetch(number) | (OVERFLOW if number >> 32 else 0) | (NEGATIVE if is_negative(number) else 0)
        )

    def fp_to_a(self, b: int) -> int:
        self.enter(FP_TO_A)
        value = self.fp_to_bc(b)
        return value | OVERFLOW if value & 0xFF00 else value

    def find_int1(self, b: int) -> int:
        self.enter(FIND_INT1)
        value = self.fp_to_a(b)
        self.require(value <= 0xFF)
        return value

    def find_int2(self, b: int) -> int:
        self.enter(FIND_INT2)
        value = self.fp_to_bc(b)
        self.require(value <= 0xFFFF)
        return value

    def stk_to_a(self, b: int) -> int:
        """One of STK-TO-BC's two numbers, from -255 to 255: its size, with NEGATIVE added if it is."""
        self.enter(STK_TO_BC)
        value = self.fp_to_a(b)
        self.require(not value & OVERFLOW)
        return value

    def stk_to_bc(self) -> int:
        """The sizes of the last two values, that of the last in the high byte."""
        last = self.stk_to_a(0) & 0xFF
        return last << 8 | self.stk_to_a(last) & 0xFF

    # Expressions lead to strings and variables, and those back to expressions.

    def scanning(self) -> None:
        """Stack the value of the expression at CH-ADD. `Expressions` supplies it."""
        raise NotImplementedError

    def expect_number(self) -> None:
        self.enter(CLASS_06)
        self.scanning()
        self.require(self.numeric)

    def expect_two_numbers(self) -> None:
        self.enter(NEXT_2NUM)
        self.expect_number()
        self.separator(ord(","))
        self.expect_number()

    def int_exp(self) -> int:
        """Evaluate a subscript."""
        self.enter(INT_EXP1)
        self.expect_number()
        return self.find_int2(0)
