# cython: infer_types=True
# ruff: noqa: F403, F405
"""Numbers to decimal digits, for PRINT and STR$, and back, for VAL."""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _screen as screen
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *
from zxplug_number.arithmetic import int_fetch, shift_fp, truth

_MANTISSA = 0xFFFF_FFFF
_TOP_BIT = 0x8000_0000


def print_fp(guest: Guest) -> None:
    """Print the last value, to eight digits. They are gathered at DIGITS."""
    guest.enter(PRINT_FP)
    guest.poke(BREG, 0)
    ending = calculator.calculate(guest, PRINT_FP)
    if ending < PF_NEGTVE:
        screen.print_a(guest, ord("0"))
        return
    if ending < PF_POSTVE:
        screen.print_a(guest, ord("-"))
        calculator.calculate(guest, PF_POSTVE - 1)
    _pf_round(guest, _find_digits(guest))
    calculator.operate(guest, OP_DELETE)
    exponent = (guest.peek(DECIMAL_EXPONENT) ^ 0x80) - 0x80
    if -4 <= exponent <= 8:
        if exponent == 0:
            screen.print_a(guest, ord("0"))
        _print_digits(guest, exponent)
    else:
        _print_digits(guest, 1)
        screen.print_a(guest, ord("E"))
        screen.print_a(guest, ord("+") if exponent > 0 else ord("-"))
        _out_num(guest, exponent - 1 if exponent > 0 else 1 - exponent)


def _find_digits(guest: Guest) -> bool:
    """Put the last value's digits at DIGITS. Returns whether the last of them is to be rounded up."""
    while True:
        calculator.calculate(guest, PF_LOOP)  # leaves the whole part, with the fraction in memory 2
        bits = calculator.exponent(guest) - 0x80 & 0xFF
        if calculator.exponent(guest) == 0 or bits < 28:
            break
        places = _log_2_a(guest, bits) - 7
        _add_to(guest, DECIMAL_EXPONENT, places)
        e_to_fp(guest, -places & 0xFF)
    number = guest.number(guest.end - 5)
    if calculator.exponent(guest):
        guest.require(bits > 0)
        guest.poke(guest.end + 1, bits)  # FETCH-TWO stores A
        whole = (number & _MANTISSA | _TOP_BIT) >> (32 - bits)
    else:
        whole = int_fetch(number)
    if whole == 0:
        return _pf_fractn(guest, _pf_small(guest))
    _pf_digits(guest, whole)
    if guest.peek(DIGIT_COUNT) < 9:
        calculator.calculate(guest, PF_MORE)
        return _pf_fractn(guest, 0x33)  # end-calc leaves that in A
    _add_to(guest, DIGIT_COUNT, -1)
    return guest.peek(DIGITS + 8) > 4


def _pf_small(guest: Guest) -> int:
    """Scale a pure fraction until its first digit shows. Returns the decimal exponent."""
    guest.enter(PF_SMALL)
    calculator.calculate(guest, PF_SMALL)
    places = _log_2_a(guest, calculator.exponent(guest) - 0x7E & 0xFF)
    _add_to(guest, DECIMAL_EXPONENT, -places)
    e_to_fp(guest, places)
    calculator.calculate(guest, PF_SMALL + 21)
    digit = calculator.fp_to_a(guest, 0) & 0xFF
    guest.poke(DIGITS, digit)
    guest.poke(DIGIT_COUNT, 1 <= digit <= 0x80)
    _add_to(guest, DECIMAL_EXPONENT, guest.peek(DIGIT_COUNT))
    return guest.peek(DECIMAL_EXPONENT)


def _pf_digits(guest: Guest, whole: int) -> None:
    """Write a whole number in BCD, then rotate its nine digits out, over the top of it."""
    for index in range(4, -1, -1):
        guest.poke(BCD + index, whole // 10 % 10 << 4 | whole % 10)
        whole //= 100
    digit = count = 0
    for index in range(10):
        pair = guest.peek(BCD + index // 2)
        guest.poke(BCD + index // 2, pair << 4 | digit)
        digit = pair >> 4
        if index and (digit or count):
            guest.poke(DIGITS + count, digit)
            count += 1
    _add_to(guest, DIGIT_COUNT, count)
    _add_to(guest, DECIMAL_EXPONENT, count)
    guest.work += 20 * ROUTINE_TSTATES


def _pf_fractn(guest: Guest, a: int) -> bool:
    """Make the digits up to eight from the last value, a fraction. Returns whether a half is left."""
    guest.poke(guest.end + 1, a)  # FETCH-TWO stores A
    fraction = guest.number(guest.end - 5) & _MANTISSA | _TOP_BIT
    fraction = shift_fp(fraction, 0x80 - calculator.exponent(guest) & 0xFF) & _MANTISSA
    for count in range(guest.peek(DIGIT_COUNT), 8):
        fraction *= 10
        guest.poke(DIGITS + count, fraction >> 32)
        guest.poke(DIGIT_COUNT, count + 1)
        fraction &= _MANTISSA
    return fraction >> 31 != 0


def _pf_round(guest: Guest, carry: bool) -> None:
    """Round, and drop trailing zeros."""
    count = guest.peek(DIGIT_COUNT)
    while count:
        digit = guest.peek(DIGITS + count - 1) + carry & 0xFF
        guest.poke(DIGITS + count - 1, digit)
        if 1 <= digit <= 9:
            break
        carry = digit != 0
        count -= 1
    if count == 0:
        count = 1
        guest.poke(DIGITS, 1)
        _add_to(guest, DECIMAL_EXPONENT, 1)
    guest.poke(DIGIT_COUNT, count)
    guest.poke(BREG, count)


def _print_digits(guest: Guest, before_point: int) -> None:
    count = guest.peek(DIGIT_COUNT)
    for index in range(before_point):
        screen.print_a(guest, ord("0") + (guest.peek(DIGITS + index) if index < count else 0) & 0xFF)
    if before_point < count:
        screen.print_a(guest, ord("."))
        for index in range(before_point, count):
            screen.print_a(guest, ord("0") + (guest.peek(DIGITS + index) if index >= 0 else 0) & 0xFF)


def _out_num(guest: Guest, value: int) -> None:
    """Print an exponent."""
    guest.enter(OUT_NUM_1)
    guest.require(value < 100)
    if value >= 10:
        screen.print_a(guest, ord("0") + value // 10)
    screen.print_a(guest, ord("0") + value % 10)


def _add_to(guest: Guest, address: int, amount: int) -> None:
    guest.poke(address, guest.peek(address) + amount)


def _log_2_a(guest: Guest, power: int) -> int:
    """How many decimal places a power of two, a signed byte, is worth."""
    guest.enter(LOG_2_A)
    sign = 0xFF if power & 0x80 else 0
    calculator.stk_store(guest, 0, power << 8 | sign, sign)
    calculator.calculate(guest, LOG_2_A + 10)
    return calculator.fp_to_a(guest, 0) & 0xFF


def e_to_fp(guest: Guest, power: int) -> None:
    """Multiply the last value by a power of ten, a signed byte."""
    guest.enter(E_TO_FP)
    guest.set_number(MEMBOT, truth(power >= 0x80))
    size = 0x100 - power if power >= 0x80 else power
    calculator.operate(guest, OP_STK_TEN)
    while size:
        if size & 1:
            calculator.calculate(guest, E_LOOP + 5)  # multiply or divide
        size >>= 1
        if size:
            calculator.calculate(guest, E_TST_END + 3)  # square the factor
    calculator.operate(guest, OP_DELETE)


def str_dollar(guest: Guest) -> None:
    """STR$ prints into the workspace, through the ROM's channel R."""
    start = areas.bc_spaces(guest, 1)
    guest.set_word(K_CUR, start)
    channel = guest.word(CURCHL)
    screen.chan_open(guest, -1)
    print_fp(guest)
    flag = screen.chan_flag(guest, channel)
    strings.stk_sto(guest, flag, start, guest.word(K_CUR) - start & 0xFFFF)


def dec_to_fp(guest: Guest) -> None:
    """Stack the number that is written at CH-ADD."""
    guest.enter(DEC_TO_FP)
    char = guest.get_char()
    if char == TK_BIN:
        _binary_digits(guest)
        return
    if char == ord("."):
        guest.require(variables.is_digit(guest.next_char()))
        calculator.operate(guest, OP_STK_ZERO)
        char = _fraction_digits(guest)
    else:
        char = _int_to_fp(guest)
        if char == ord("."):
            char = guest.next_char()
            if variables.is_digit(char):
                char = _fraction_digits(guest)
    if char | 0x20 == ord("e"):
        _e_format(guest)


def _binary_digits(guest: Guest) -> None:
    value = 0
    while guest.next_char() in (ord("0"), ord("1")):
        value = value << 1 | guest.peek(guest.ch_add) & 1
        guest.require(value <= 0xFFFF)
    calculator.stack_bc(guest, value)


def _int_to_fp(guest: Guest) -> int:
    """Stack the whole number at CH-ADD. Returns the character after its digits, which may be a space."""
    calculator.operate(guest, OP_STK_ZERO)
    while variables.is_digit(guest.peek(guest.ch_add)):
        calculator.stack_bc(guest, guest.peek(guest.ch_add) - ord("0"))
        calculator.calculate(guest, NXT_DGT_2 + 4)
        guest.ch_add += 1
    return guest.peek(guest.ch_add)


def _fraction_digits(guest: Guest) -> int:
    """Add the digits after the point to the last value. Returns the character after them."""
    calculator.calculate(guest, DEC_STO_1)
    char = guest.get_char()
    while variables.is_digit(char):
        calculator.stack_bc(guest, char - ord("0"))
        calculator.calculate(guest, NXT_DGT_1 + 6)
        char = guest.next_char()
    return char


def _e_format(guest: Guest) -> None:
    """Read the exponent after an E, and scale the last value by it."""
    sign = guest.next_char()
    if sign in (ord("+"), ord("-")):
        guest.next_char()
    guest.require(variables.is_digit(guest.get_char()))
    _int_to_fp(guest)
    size = calculator.fp_to_a(guest, 0)
    guest.require(size < 0x80)
    guest.poke(BREG, sign == ord("-"))
    e_to_fp(guest, -size & 0xFF if sign == ord("-") else size)
