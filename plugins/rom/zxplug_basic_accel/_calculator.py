# cython: infer_types=True
# ruff: noqa: F403, F405
"""The calculator: its literals, the ROM's own streams of them, and the machine code between those.

A stream is read from the ROM, and its address is written as a distance from a label. An argument `b` is what
the ROM has in its B register as it starts the calculator, which stores that in BREG.
"""

from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *
from zxplug_fp_accel import stack
from zxplug_number.arithmetic import int_fetch, is_negative


def calculate(guest: Guest, rst_28: int) -> int:
    """Obey the literals after the RST 28 at that address. Returns the address of their end-calc."""
    guest.require(guest.work <= MOST_TSTATES)
    stream = rst_28 + 1
    while True:
        literal = guest.peek(stream)
        if literal == OP_END_CALC:
            return stream
        begin_literal(guest, literal)
        stream += 1
        if literal >= OP_GET_MEM:
            _push(guest, guest.number(guest.word(MEM) + 5 * (literal - OP_GET_MEM)))
        elif literal >= OP_ST_MEM:
            guest.copy_number(guest.end - 5, guest.word(MEM) + 5 * (literal - OP_ST_MEM))
        elif OP_SERIES <= literal < OP_STK_ZERO:
            stream = _series(guest, literal - OP_SERIES, stream)
        elif literal == OP_STK_DATA:
            stream = _stk_data(guest, stream)
        elif literal in (OP_JUMP_TRUE, OP_JUMP, OP_DEC_JR_NZ):
            stream += (guest.peek(stream) ^ 0x80) - 0x80 if _jumps(guest, literal) else 1
        else:
            _perform(guest, literal)


def begin_literal(guest: Guest, literal: int) -> None:
    """Begin to stand in for a literal's routine, unless it is hooked or patched."""
    guest.work += LITERAL_TSTATES
    guest.require(not guest.barred_literals[literal & 0xFF])


def operate(guest: Guest, literal: int) -> None:
    """Perform a literal that works on numbers alone, and takes no argument from its stream."""
    begin_literal(guest, literal)
    _perform(guest, literal)


def _perform(guest: Guest, literal: int) -> None:
    last = guest.end - 5
    if literal == OP_DELETE:
        guest.end = last
    elif literal == OP_EXCHANGE:
        number = guest.number(last)
        guest.copy_number(last - 5, last)
        guest.set_number(last - 5, number)
    elif literal == OP_DUPLICATE:
        _push(guest, guest.number(last))
    elif literal <= OP_ADDITION and literal != OP_TO_POWER:
        guest.set_number(last - 5, binary(guest, literal, guest.number(last - 5), guest.number(last)))
        guest.set_number(last, guest.operands.second)
        guest.end = last
    else:
        _constant_or_function(guest, literal)


def binary(guest: Guest, literal: int, first: int, second: int) -> int:
    """The result of an operator. What the ROM leaves of the second number is then in `guest.operands`."""
    guest.operands.first, guest.operands.second = first, second
    result = stack.binary(guest.operands, literal, guest.peek(BREG))
    guest.require(result >> 40 == 0)  # five bytes cannot hold `too_big()`
    return result


def _constant_or_function(guest: Guest, literal: int) -> None:
    if literal >= OP_STK_ZERO:
        source = CONSTANTS
        for _ in range(literal - OP_STK_ZERO):
            source += _constant_length(guest.peek(source))
        _stk_data(guest, source)
    else:
        result = stack.unary(guest.operands, literal, guest.number(guest.end - 5))
        if result >> 40:
            guest.require(literal != OP_TRUNCATE)  # which has been refused, for a mended ROM's sake
            _function(guest, literal)
        else:
            guest.set_number(guest.end - 5, result)


def _push(guest: Guest, number: int) -> None:
    guest.set_number(guest.end, number)
    guest.end += 5


def _jumps(guest: Guest, literal: int) -> bool:
    if literal == OP_JUMP_TRUE:
        guest.end -= 5
        return guest.peek(guest.end + 2) != 0
    if literal == OP_DEC_JR_NZ:
        guest.poke(BREG, guest.peek(BREG) - 1)
        return guest.peek(BREG) != 0
    return True


def _constant_length(head: int) -> int:
    return (head >> 6) + (2 if head & 0x3F else 3)


def _stk_data(guest: Guest, source: int) -> int:
    """Stack the compressed number at `source`, and return the address after it."""
    head = guest.peek(source)
    _push(guest, stack.expand_constant(head, guest.number(source + 1)))
    return source + _constant_length(head)


def _function(guest: Guest, literal: int) -> None:
    """Perform a literal whose routine is mostly a stream of other literals."""
    if literal == OP_EXP:
        _exp(guest)
    elif literal == OP_LN:
        _ln(guest)
    elif literal == OP_ATN:
        operate(guest, OP_RE_STACK)
        calculate(guest, ATN + 8 if exponent(guest) > 0x80 else SMALL)
    elif literal == OP_TO_POWER:
        _to_power(guest)
    elif literal == OP_SQR:
        if calculate(guest, SQR) < TO_POWER:  # not zero
            operate(guest, OP_TO_POWER)
    else:
        calculate(guest, guest.word(CALCADDR + 2 * literal))


def _series(guest: Guest, terms: int, coefficients: int) -> int:
    """Sum a Chebyshev series, and return the address after its coefficients."""
    guest.poke(BREG, terms)
    ending = calculate(guest, SERIES + 3)
    while ending == G_LOOP + 6:
        begin_literal(guest, OP_STK_DATA)
        coefficients = _stk_data(guest, coefficients)
        ending = calculate(guest, G_LOOP + 12)
    return coefficients


def _exp(guest: Guest) -> None:
    calculate(guest, EXP)
    power = fp_to_a(guest, 0)
    size = power & ~NEGATIVE
    if not power & NEGATIVE:
        guest.require(exponent(guest) + size <= 0xFF)
        guest.poke(guest.end - 5, exponent(guest) + size)
    elif size < exponent(guest):
        guest.poke(guest.end - 5, exponent(guest) - size)
    else:
        guest.poke(BREG, power >> 8)
        calculate(guest, RSLT_ZERO)


def _ln(guest: Guest) -> None:
    guest.require(calculate(guest, LN) > VALID)
    power = exponent(guest)
    guest.poke(guest.end - 5, 0x80)
    stack_bc(guest, power)
    if calculate(guest, VALID + 9) < GRE_8:  # the mantissa is 0.8 at most, and is doubled
        guest.poke(guest.end - 5, exponent(guest) + 1)
        calculate(guest, GRE_8 - 1)


def _to_power(guest: Guest) -> None:
    if calculate(guest, TO_POWER) < XIS0:
        operate(guest, OP_EXP)


# Between the stack and registers


def exponent(guest: Guest) -> int:
    """The first byte of the last value."""
    return guest.peek(guest.end - 5)


def stack_num(guest: Guest, address: int) -> None:
    """Stack the five bytes at an address."""
    guest.enter(STACK_NUM)
    guest.require(address + 5 <= guest.end <= guest.ceiling - 5)
    _push(guest, guest.number(address))


def stk_store(guest: Guest, flag: int, start: int, length: int) -> None:
    """Stack a byte and two words: a string, or the makings of a short integer."""
    guest.enter(STK_STORE)
    guest.require(guest.end + 5 <= guest.ceiling)
    guest.poke(guest.end, flag)
    guest.set_word(guest.end + 1, start)
    guest.set_word(guest.end + 3, length)
    guest.end += 5


def stack_bc(guest: Guest, value: int) -> None:
    """Stack a whole number from 0 to 65535."""
    guest.enter(STACK_BC)
    stk_store(guest, 0, (value & 0xFF) << 8, value >> 8)
    guest.poke(BREG, 0)


def fp_to_bc(guest: Guest, b: int) -> int:
    """Take the last value, rounded: its size, with OVERFLOW and NEGATIVE added where they hold."""
    guest.enter(FP_TO_BC)
    guest.poke(BREG, b)
    if exponent(guest):
        calculate(guest, FP_TO_BC + 6)
    begin_literal(guest, OP_DELETE)
    guest.end -= 5
    if guest.word(guest.end) == 0:  # a positive short integer, as nearly always
        return guest.word(guest.end + 2)
    number = guest.number(guest.end)
    return int_fetch(number) | (OVERFLOW if number >> 32 else 0) | (NEGATIVE if is_negative(number) else 0)


def fp_to_a(guest: Guest, b: int) -> int:
    """As `fp_to_bc`, with OVERFLOW for a size above 255."""
    guest.enter(FP_TO_A)
    value = fp_to_bc(guest, b)
    return value | OVERFLOW if value & 0xFF00 else value


def find_int1(guest: Guest, b: int) -> int:
    """Take the last value, which must be from 0 to 255."""
    guest.enter(FIND_INT1)
    value = fp_to_a(guest, b)
    guest.require(value <= 0xFF)
    return value


def find_int2(guest: Guest, b: int) -> int:
    """Take the last value, which must be from 0 to 65535."""
    guest.enter(FIND_INT2)
    value = fp_to_bc(guest, b)
    guest.require(value <= 0xFFFF)
    return value


def stk_to_a(guest: Guest, b: int) -> int:
    """One of STK-TO-BC's two numbers, from -255 to 255: its size, with NEGATIVE added if it is."""
    guest.enter(STK_TO_BC)
    value = fp_to_a(guest, b)
    guest.require(not value & OVERFLOW)
    return value


def stk_to_bc(guest: Guest) -> int:
    """The sizes of the last two values, that of the last in the high byte."""
    last = stk_to_a(guest, 0) & 0xFF
    return last << 8 | stk_to_a(guest, last) & 0xFF
