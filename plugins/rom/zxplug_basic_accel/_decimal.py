# cython: infer_types=True
# ruff: noqa: F403, F405
"""Numbers to decimal digits, for PRINT and STR$, and back, for VAL."""

from zxplug_basic_accel._names import *
from zxplug_basic_accel._screen import Screen
from zxplug_number.arithmetic import int_fetch, shift_fp, truth


class Decimal(Screen):
    def print_fp(self) -> None:
        """Print the last value, to eight digits. They are gathered at DIGITS."""
        self.enter(PRINT_FP)
        self.poke(BREG, 0)
        ending = self.calculate(PRINT_FP)
        if ending < PF_NEGTVE:
            self.print_a(ord("0"))
            return
        if ending < PF_POSTVE:
            self.print_a(ord("-"))
            self.calculate(PF_POSTVE - 1)
        self._pf_round(self._find_digits())
        self.operate(OP_DELETE)
        exponent = (self.peek(DECIMAL_EXPONENT) ^ 0x80) - 0x80
        if -4 <= exponent <= 8:
            if exponent == 0:
                self.print_a(ord("0"))
            self._print_digits(exponent)
        else:
            self._print_digits(1)
            self.print_a(ord("E"))
            self.print_a(ord("+") if exponent > 0 else ord("-"))
            self._out_num(exponent - 1 if exponent > 0 else 1 - exponent)

    def _find_digits(self) -> bool:
        """Returns whether the last of them is to be rounded up."""
        while True:
            self.calculate(PF_LOOP)  # leaves the whole part, with the fraction in memory 2
            bits = self.exponent() - 0x80 & 0xFF
            if self.exponent() == 0 or bits < 28:
                break
            places = self._log_2_a(bits) - 7
            self._add_to(DECIMAL_EXPONENT, places)
            self.e_to_fp(-places & 0xFF)
        number = self.number(self.end - 5)
        if self.exponent():
            self.require(bits > 0)
            self.poke(self.end + 1, bits)  # FETCH-TWO stores A
            whole = (number & 0xFFFF_FFFF | 0x8000_0000) >> (32 - bits)
        else:
            whole = int_fetch(number)
        if whole == 0:
            return self._pf_fractn(self._pf_small())
        self._pf_digits(whole)
        if self.peek(DIGIT_COUNT) < 9:
            self.calculate(PF_MORE)
            return self._pf_fractn(0x33)  # end-calc leaves that in A
        self._add_to(DIGIT_COUNT, -1)
        return self.peek(DIGITS + 8) > 4

    def _pf_small(self) -> int:
        """Scale a pure fraction until its first digit shows. Returns the decimal exponent."""
        self.calculate(PF_SMALL)
        places = self._log_2_a(self.exponent() - 0x7E & 0xFF)
        self._add_to(DECIMAL_EXPONENT, -places)
        self.e_to_fp(places)
        self.calculate(PF_SMALL + 21)
        digit = self.fp_to_a(0) & 0xFF
        self.poke(DIGITS, digit)
        self.poke(DIGIT_COUNT, 1 <= digit <= 0x80)
        self._add_to(DECIMAL_EXPONENT, self.peek(DIGIT_COUNT))
        return self.peek(DECIMAL_EXPONENT)

    def _pf_digits(self, whole: int) -> None:
        """Write a whole number in BCD, then rotate its nine digits out, over the top of it."""
        for index in range(4, -1, -1):
            self.poke(BCD + index, whole // 10 % 10 << 4 | whole % 10)
            whole //= 100
        digit = count = 0
        for index in range(10):
            pair = self.peek(BCD + index // 2)
            self.poke(BCD + index // 2, pair << 4 | digit)
            digit = pair >> 4
            if index and (digit or count):
                self.poke(DIGITS + count, digit)
                count += 1
        self._add_to(DIGIT_COUNT, count)
        self._add_to(DECIMAL_EXPONENT, count)
        self.work += 20 * ROUTINE_TSTATES

    def _pf_fractn(self, a: int) -> bool:
        """Make the digits up to eight from the last value, a fraction. Returns whether a half is left."""
        self.poke(self.end + 1, a)  # FETCH-TWO stores A
        fraction = self.number(self.end - 5) & 0xFFFF_FFFF | 0x8000_0000
        fraction = shift_fp(fraction, 0x80 - self.exponent() & 0xFF) & 0xFFFF_FFFF
        for count in range(self.peek(DIGIT_COUNT), 8):
            fraction *= 10
            self.poke(DIGITS + count, fraction >> 32)
            self.poke(DIGIT_COUNT, count + 1)
            fraction &= 0xFFFF_FFFF
        return fraction >> 31 != 0

    def _pf_round(self, carry: bool) -> None:
        """Round, and drop trailing zeros."""
        count = self.peek(DIGIT_COUNT)
        while count:
            digit = self.peek(DIGITS + count - 1) + carry & 0xFF
            self.poke(DIGITS + count - 1, digit)
            if 1 <= digit <= 9:
                break
            carry = digit != 0
            count -= 1
        if count == 0:
            count = 1
            self.poke(DIGITS, 1)
            self._add_to(DECIMAL_EXPONENT, 1)
        self.poke(DIGIT_COUNT, count)
        self.poke(BREG, count)

    def _print_digits(self, before_point: int) -> None:
        count = self.peek(DIGIT_COUNT)
        for index in range(before_point):
            self.print_a(ord("0") + (self.peek(DIGITS + index) if index < count else 0) & 0xFF)
        if before_point < count:
            self.print_a(ord("."))
            for index in range(before_point, count):
                self.print_a(ord("0") + (self.peek(DIGITS + index) if index >= 0 else 0) & 0xFF)

    def _out_num(self, value: int) -> None:
        self.enter(OUT_NUM_1)
        self.require(value < 100)
        if value >= 10:
            self.print_a(ord("0") + value // 10)
        self.print_a(ord("0") + value % 10)

    def _add_to(self, address: int, amount: int) -> None:
        self.poke(address, self.peek(address) + amount)

    def _log_2_a(self, power: int) -> int:
        """How many decimal places a power of two, a signed byte, is worth."""
        self.enter(LOG_2_A)
        sign = 0xFF if power & 0x80 else 0
        self.stk_store(0, power << 8 | sign, sign)
        self.calculate(LOG_2_A + 10)
        return self.fp_to_a(0) & 0xFF

    def e_to_fp(self, power: int) -> None:
        """Multiply the last value by a power of ten, a signed byte."""
        self.enter(E_TO_FP)
        self.set_number(MEMBOT, truth(power >= 0x80))
        size = 0x100 - power if power >= 0x80 else power
        self.operate(OP_STK_TEN)
        while size:
            if size & 1:
                self.calculate(E_LOOP + 5)  # multiply or divide
            size >>= 1
            if size:
                self.calculate(E_TST_END + 3)  # square the factor
        self.operate(OP_DELETE)

    def str_dollar(self) -> None:
        """STR$ prints into the workspace, through the ROM's channel R."""
        start = self.bc_spaces(1)
        self.set_word(K_CUR, start)
        channel = self.word(CURCHL)
        self.chan_open(-1)
        self.print_fp()
        flag = self.chan_flag(channel)
        self.stk_sto(flag, start, self.word(K_CUR) - start & 0xFFFF)

    def dec_to_fp(self) -> None:
        """Stack the number that is written at CH-ADD."""
        self.enter(DEC_TO_FP)
        char = self.get_char()
        if char == TK_BIN:
            self._binary_digits()
            return
        if char == ord("."):
            self.require(self.is_digit(self.next_char()))
            self.operate(OP_STK_ZERO)
            char = self._fraction_digits()
        else:
            char = self._int_to_fp()
            if char == ord("."):
                char = self.next_char()
                if self.is_digit(char):
                    char = self._fraction_digits()
        if char | 0x20 == ord("e"):
            self._e_format()

    def _binary_digits(self) -> None:
        value = 0
        while self.next_char() in (ord("0"), ord("1")):
            value = value << 1 | self.peek(self.ch_add) & 1
            self.require(value <= 0xFFFF)
        self.stack_bc(value)

    def _int_to_fp(self) -> int:
        """Returns the character after the digits, which may be a space."""
        self.operate(OP_STK_ZERO)
        while self.is_digit(self.peek(self.ch_add)):
            self.stack_bc(self.peek(self.ch_add) - ord("0"))
            self.calculate(NXT_DGT_2 + 4)
            self.ch_add += 1
        return self.peek(self.ch_add)

    def _fraction_digits(self) -> int:
        self.calculate(DEC_STO_1)
        char = self.get_char()
        while self.is_digit(char):
            self.stack_bc(char - ord("0"))
            self.calculate(NXT_DGT_1 + 6)
            char = self.next_char()
        return char

    def _e_format(self) -> None:
        sign = self.next_char()
        if sign in (ord("+"), ord("-")):
            self.next_char()
        self.require(self.is_digit(self.get_char()))
        self._int_to_fp()
        size = self.fp_to_a(0)
        self.require(size < 0x80)
        self.poke(BREG, sign == ord("-"))
        self.e_to_fp(-size & 0xFF if sign == ord("-") else size)
