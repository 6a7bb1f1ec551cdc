"""The five bytes behind a number in a program, by the steps of the ROM's DEC-TO-FP.

Each step rounds, so the result is often not the nearest number: 0.5 is 0 + 5 * (1 / 10), a bit short.
"""

import functools
import math
import re

from zxplug_number import Number, NumberTooBig

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?"
HEXADECIMAL = r"0[xX][0-9A-Fa-f]+"  # zmakebas and BASin add this
BINARY = rf"{HEXADECIMAL}|(?:[01](?: *[01])*)?"  # what may follow BIN

_TEN = Number(10)
_LARGEST_BINARY = 0xFFFF
_LARGEST_EXPONENT = 127
_ROUNDING = 1e-8  # the most by which the ROM and other tools differ, with room to spare


@functools.lru_cache(maxsize=1024)
def encode_decimal(text: str) -> bytes | None:
    """The five bytes that the ROM makes of `text`; None if it would report "Number too big"."""
    mantissa, _, exponent = text.upper().partition("E")
    whole, _, fraction = mantissa.partition(".")
    try:
        value, place = _whole_number(whole), Number(1)
        for digit in fraction:
            place /= _TEN
            value += Number(int(digit)) * place
        remaining, power = int(_whole_number(exponent.lstrip("+-"))), _TEN
        if remaining > _LARGEST_EXPONENT:
            return None
        while remaining:
            if remaining & 1:
                value = value / power if exponent.startswith("-") else value * power
            if remaining := remaining >> 1:
                power *= power
    except NumberTooBig:
        return None
    return bytes(value)


def encode_binary(text: str) -> bytes | None:
    """The five bytes for the digits after BIN; None if the number is too big."""
    digits = text.replace(" ", "").lower() or "0"
    value = int(digits, 16 if digits.startswith("0x") else 2)
    return bytes(Number(value)) if value <= _LARGEST_BINARY else None


def encode_hexadecimal(text: str) -> bytes | None:
    """None if it is too big."""
    try:
        return bytes(Number(int(text, 16)))
    except NumberTooBig:
        return None


def python_number(data: bytes) -> int | float:
    """The exact value of five bytes: an int if it is whole."""
    value = Number.from_bytes(data).as_fraction()
    return value.numerator if value.denominator == 1 and abs(value) <= 1 << 32 else float(value)


def agrees(text: str, hidden: bytes, binary: bool) -> bool:
    """Whether a number's hidden bytes match its digits, apart from rounding."""
    if binary:
        listed = encode_binary(text) if re.fullmatch(BINARY, text) else None
    else:
        listed = encode_hexadecimal(text) if re.fullmatch(HEXADECIMAL, text) else encode_decimal(text)
    return listed is not None and math.isclose(
        Number.from_bytes(listed), Number.from_bytes(hidden), rel_tol=_ROUNDING
    )


def _whole_number(digits: str) -> Number:
    value = Number(0)
    for digit in digits.lstrip("0"):
        value = Number(int(digit)) + value * _TEN
    return value
