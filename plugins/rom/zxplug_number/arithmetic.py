"""The arithmetic of the 48K ROM, bit for bit and bugs included, one function for each of its routines.

A number is its five bytes read as one big-endian integer, in either of the ROM's forms:

    full:   EE MM MM MM MM   exponent + 128; a mantissa from 0.5 to 1 whose top bit is replaced by the sign
    short:  00 SS LL HH 00   a sign byte of 00 or FF; a 16-bit two's complement integer, low byte first

Bytes that fit neither form give what the ROM makes of them. Where the ROM stops with report 6, the result is
`too_big()`. These functions are written for speed and check nothing: most callers want `Number`.
"""

from collections.abc import Container

__all__ = [
    "Operands",
    "absolute",
    "add_back",
    "ca_10a_c",
    "divn_expt",
    "fetch_two",
    "greater_0",
    "int_fetch",
    "int_store",
    "is_negative",
    "is_zero",
    "negate",
    "normalise",
    "prep_add",
    "re_stack",
    "sgn",
    "shift_fp",
    "too_big",
    "truncate",
    "truth",
]

_FIVE_BYTES = 0xFF_FFFF_FFFF
_MANTISSA = 0xFFFF_FFFF
_TOP_BIT = 0x8000_0000  # the sign of a stored number, and the leading 1 of a mantissa at work
_SIGN_BYTE = 0xFF_0000_0000  # PREP-ADD puts it where the exponent was
_MINUS_65536 = 0x00_FF00_0000  # the short form that half of the ROM takes for zero


def too_big() -> int:
    """The result that stands for report 6. A function, so that compiled callers get a C integer."""
    return _FIVE_BYTES + 1


def is_zero(number: int) -> bool:
    """TEST-ZERO, which does not look at the last byte."""
    return number >> 8 == 0


def is_negative(number: int) -> bool:
    return number & _TOP_BIT != 0


def truth(condition: bool) -> int:
    """FP-0/1: the short integer 1 or 0."""
    return 0x00_0001_0000 if condition else 0


def ca_10a_c(a: int, c: int) -> int:
    """CA=10*A+C: one byte of a fraction times ten. The high byte, C, carries towards the next digit."""
    return 10 * a + c


def _sign_byte(number: int) -> int:
    return number >> 24 & 0xFF


def _short_word(number: int) -> int:
    return (number & 0xFF00) | (number >> 16 & 0xFF)


def _short_form(word: int, sign: int) -> int:
    return sign << 24 | (word & 0xFF) << 16 | (word & 0xFF00)


def _apply_sign(word: int, sign: int) -> int:
    """Negate `word` if `sign` is FF, by the ROM's method, which also gives other sign bytes a meaning."""
    low = (word & 0xFF) ^ sign
    borrow = 1 if low < sign else 0
    high = ((word >> 8) + sign + borrow & 0xFF) ^ sign
    return high << 8 | (low - sign & 0xFF)


def int_fetch(number: int) -> int:
    """INT-FETCH: the size of a short integer. That of -65536 does not fit, and comes out as 0."""
    return _apply_sign(_short_word(number), _sign_byte(number))


def int_store(size: int, sign: int) -> int:
    """INT-STORE: the short integer with this size and sign byte."""
    return _short_form(_apply_sign(size, sign), sign)


def _leading_zeros(mantissa: int) -> int:
    """How far a 32-bit mantissa, which is not 0, must be shifted left to set its top bit."""
    places = 16 if mantissa >> 16 == 0 else 0
    places += 8 if mantissa << places >> 24 == 0 else 0
    places += 4 if mantissa << places >> 28 == 0 else 0
    places += 2 if mantissa << places >> 30 == 0 else 0
    return places + (1 if mantissa << places >> 31 == 0 else 0)


def re_stack(number: int) -> int:
    """RE-STACK: the same number in the full form."""
    if number >> 32:
        return number
    mantissa = int_fetch(number) << 16
    if mantissa == 0:
        return 0
    places = _leading_zeros(mantissa)
    return _pack(0x90 - places, mantissa << places, (_sign_byte(number) & 1) << 31)


def negate(number: int) -> int:
    if is_zero(number):
        return number
    if number >> 32:
        return number ^ _TOP_BIT
    return int_store(int_fetch(number), _sign_byte(number) ^ 0xFF)


def absolute(number: int) -> int:
    if number >> 32:
        return (number | _TOP_BIT) ^ _TOP_BIT
    return int_store(int_fetch(number), 0)


def sgn(number: int) -> int:
    if is_zero(number):
        return number
    return int_store(1, 0xFF if is_negative(number) else 0)


def greater_0(number: int) -> int:
    if is_zero(number):
        return number
    return truth(not is_negative(number))


def truncate(number: int) -> int:
    """Round towards zero, giving the short form where it fits, and for -65536, where it does not."""
    exponent = number >> 32
    if exponent == 0 or exponent >= 0xA0:
        return number
    if exponent <= 0x80:
        return 0
    if exponent <= 0x90:
        size = ((number & _MANTISSA) | _TOP_BIT) >> (0xA0 - exponent)
        return int_store(size, 0xFF if is_negative(number) else 0)
    fraction_bits = 0xA0 - exponent
    whole = number >> fraction_bits << fraction_bits
    if exponent == 0x91 and whole & _MANTISSA == _TOP_BIT:
        return _MINUS_65536
    return whole


def prep_add(number: int) -> int:
    """PREP-ADD: a full-form number's mantissa with its top bit restored, in 40-bit two's complement."""
    if number >> 32 == 0:
        return number
    mantissa = (number & _MANTISSA) | _TOP_BIT
    if is_negative(number):
        return (mantissa ^ _FIVE_BYTES) + 1
    return mantissa


def fetch_two(first: int, second: int) -> tuple[int, int, int, int]:
    """FETCH-TWO: the first byte and the other four of each number, which the ROM holds in H' and B'C'CB, and
    in L' and D'E'DE. The first byte is an exponent or, after PREP-ADD, a sign."""
    return first >> 32, first & _MANTISSA, second >> 32, second & _MANTISSA


def add_back(mantissa: int) -> int:
    """ADD-BACK: add the bit that was shifted out. Zero means that the carry rippled right through."""
    return mantissa + 1 & _MANTISSA


def shift_fp(addend: int, places: int) -> int:
    """SHIFT-FP: shift a 40-bit two's complement mantissa right, and round by the last bit to leave.

    ADDEND-0 clears all five bytes when the shift is too long or the rounding ripples through.
    """
    if places == 0:
        return addend
    if places > 32:
        return 0
    shifted = addend >> places
    if addend >> 39:
        shifted |= _FIVE_BYTES ^ (_FIVE_BYTES >> places)
    if not addend >> (places - 1) & 1:
        return shifted
    rounded = add_back(shifted & _MANTISSA)
    return (shifted & _SIGN_BYTE) | rounded if rounded else 0


def _pack(exponent: int, mantissa: int, sign: int) -> int:
    """OFLOW-CLR: the sign takes the place of the mantissa's top bit, which is set."""
    return exponent << 32 | (mantissa ^ _TOP_BIT) | sign


def _near_zero(mantissa: int, sign: int) -> int:
    """NEAR-ZERO: the exponent has fallen to 0. Half of the smallest number or more rounds up to it."""
    return _pack(1, _TOP_BIT, sign) if mantissa & _TOP_BIT else 0


def normalise(exponent: int, mantissa: int, guard: int, sign: int) -> int:
    """NORMALISE: shift left until the top bit is set, then round. `guard` is the byte after the mantissa, and
    `sign` is 0 or bit 31."""
    if mantissa == 0:
        return 0
    while not mantissa & _TOP_BIT:
        mantissa = mantissa << 1 | guard >> 7
        guard = (guard << 1 & 0xFF) | guard >> 7
        exponent -= 1
        if exponent == 0:
            return _near_zero(mantissa, sign)
    if guard & 0x80:
        mantissa = add_back(mantissa)
        if mantissa == 0:
            mantissa = _TOP_BIT
            exponent += 1
    return too_big() if exponent > 0xFF else _pack(exponent, mantissa, sign)


def divn_expt(exponent: int, mantissa: int, guard: int, sign: int) -> int:
    """DIVN-EXPT, the tail that multiply and division share. `exponent` is 256 more than the result's, since
    that may be below zero, and `mantissa` needs one place of normalising at most."""
    if exponent < 0x100:
        return 0
    if exponent == 0x100:
        return _near_zero(mantissa, sign)
    return normalise(exponent - 0x100, mantissa, guard, sign)


class Operands:
    """The two numbers of a binary operation, which works in place as the ROM's does.

    Each method returns the result. It leaves in `second` the bytes that the ROM leaves just past the end of
    the calculator stack, and in `bc_alt` those that it leaves in BC', if it uses that pair.
    """

    def __init__(self, first: int = 0, second: int = 0) -> None:
        self.first = first
        self.second = second
        self.bc_alt = 0
        self.finds_34th_bit = False
        self.refuses_minus_65536 = False

    def mend(self, bugs: Container[str]) -> None:
        """Match a ROM in which these bugs have been mended. With "division", a quotient is rounded correctly.
        With "minus_65536", an addition that would give that short form is refused, with `too_big()`."""
        self.finds_34th_bit = "division" in bugs
        self.refuses_minus_65536 = "minus_65536" in bugs

    def compare(self, equal: bool, inverted: bool) -> int:
        """Test whether the first number is equal to the second, or is greater, by subtracting."""
        result = self.subtract()
        if result == too_big():
            return result
        result = truth(is_zero(result)) if equal else greater_0(result)
        return truth(is_zero(result)) if inverted else result

    def subtract(self) -> int:
        self.second = negate(self.second)
        return self.addition()

    def addition(self) -> int:
        if (self.first | self.second) >> 32 == 0:
            total = _short_word(self.first) + _short_word(self.second)
            sign = _sign_byte(self.first) + _sign_byte(self.second) + (total >> 16) & 0xFF
            if sign == 0 or sign == 0xFF:  # lets -65536 through, as 00 FF 00 00 00
                result = _short_form(total, sign)
                if result == _MINUS_65536 and self.refuses_minus_65536:
                    return too_big()
                return result | (self.first & 0xFF)
        self._re_st_two()
        return self._full_addn()

    def multiply(self) -> int:
        if (self.first | self.second) >> 32 == 0:
            product = int_fetch(self.first) * int_fetch(self.second)
            if product <= 0xFFFF:
                return int_store(product, _sign_byte(self.first ^ self.second) if product else 0)
        self._re_st_two()
        if is_zero(self.first) or is_zero(self.second):
            return 0
        sign = self._prep_m_d()
        first_exponent, multiplier, second_exponent, multiplicand = fetch_two(self.first, self.second)
        product = multiplier * multiplicand
        self.bc_alt = product >> 16 & 0xFFFF
        return divn_expt(
            0x100 + first_exponent + second_exponent - 0x80, product >> 32, self.bc_alt >> 8, sign
        )

    def division(self) -> int:
        self._re_st_two()
        if is_zero(self.second):
            return too_big()
        if is_zero(self.first):
            self.second |= _TOP_BIT
            return 0
        sign = self._prep_m_d()
        first_exponent, dividend, second_exponent, divisor = fetch_two(self.first, self.second)
        quotient = (dividend << 32) // divisor
        # The ROM means to find 34 bits but does not shift before the last, which is therefore always 0. So a
        # quotient that needs normalising is never rounded up, and 1/10 ends in CC.
        guard = (quotient & 1) << 7 | quotient >> 27
        if self.finds_34th_bit and 2 * ((dividend << 32) - quotient * divisor) >= divisor:
            guard |= 0x40
        self.bc_alt = guard << 8 | (quotient >> 17 & 0xFF)
        return divn_expt(0x100 + first_exponent - second_exponent + 0x81, quotient >> 1, guard, sign)

    def _re_st_two(self) -> None:
        self.first = re_stack(self.first)
        self.second = re_stack(self.second)

    def _prep_m_d(self) -> int:
        """PREP-M/D on both numbers: restore their top bits, and return the sign of the result."""
        sign = (self.first ^ self.second) & _TOP_BIT
        self.first |= _TOP_BIT
        self.second |= _TOP_BIT
        return sign

    def _full_addn(self) -> int:
        first_exponent = self.first >> 32
        second_exponent = self.second >> 32
        self.first = prep_add(self.first)
        self.second = prep_add(self.second)
        if first_exponent > second_exponent:
            exponent, places = first_exponent, first_exponent - second_exponent
            augend, addend = self.first, self.second
        else:
            exponent, places = second_exponent, second_exponent - first_exponent
            augend, addend = self.second, self.first
            # FETCH-TWO stores A, meant for a product's sign, in the second byte of the larger number.
            self.second = (augend & _SIGN_BYTE) | places << 24 | (augend & 0xFF_FFFF)
        self.bc_alt = augend >> 16 & 0xFFFF

        total = augend + shift_fp(addend, places) & _FIVE_BYTES
        if (total >> 32 ^ total >> 33) & 1:  # the sum has spilled into the sign byte
            total = shift_fp(total, 1)
            exponent += 1
        mantissa = total & _MANTISSA
        sign = 0
        if total >> 39:
            sign = _TOP_BIT
            mantissa = add_back(mantissa ^ _MANTISSA)
            if mantissa == 0:
                mantissa = _TOP_BIT
                exponent += 1
        return too_big() if exponent > 0xFF else normalise(exponent, mantissa, 0, sign)
