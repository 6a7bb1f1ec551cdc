"""The five-byte number as a Python value."""

import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Self, SupportsBytes

import attrs

import zxplug
from zxplug_number import arithmetic
from zxplug_number.arithmetic import Operands

_SIZE = 5
_LARGEST_SHORT = 0xFFFF
_EXPONENT_BIAS = 0x80
_MANTISSA_BITS = 32
_TOP_BIT = 1 << 31
_DIGITS_THAT_IDENTIFY = 11  # enough to tell any two 32-bit mantissas apart


class NumberTooBig(zxplug.Error, OverflowError):
    """The ROM's report 6: a result beyond about 1.7E38, or a division by zero."""

    def __init__(self, message: str = "6 Number too big") -> None:
        super().__init__(message)


@attrs.frozen(eq=False, repr=False, init=False)
class Number:
    """Five bytes as the ROM stores them. `Number(0.1)` is the nearest; `Number(1) / 10` is the ROM's.

    Numbers compare and hash by exact value, so the two forms of 1 are equal; compare `bytes()` to tell them
    apart.
    """

    _packed: int

    def __init__(self, value: "Number | float | Fraction" = 0) -> None:
        """Round to the nearest number, ties to even. Integers from -65535 to 65535 get the short form."""
        packed = value._packed if isinstance(value, Number) else _encode(_exact(value))
        object.__setattr__(self, "_packed", packed)

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview | SupportsBytes) -> Self:
        if isinstance(data, int | str) or len(raw := bytes(data)) != _SIZE:
            raise zxplug.Error(f"a number takes five bytes, not {data!r}")
        return cls._from_packed(int.from_bytes(raw))

    @classmethod
    def _from_packed(cls, packed: int) -> Self:
        if packed == arithmetic.too_big():
            raise NumberTooBig
        number = object.__new__(cls)
        object.__setattr__(number, "_packed", packed)
        return number

    @property
    def is_short(self) -> bool:
        """Whether this is in the ROM's form for small integers."""
        return self._packed >> _MANTISSA_BITS == 0

    def full_form(self) -> Self:
        """The same value with an exponent and a mantissa, as the ROM's RE-STACK gives it."""
        return self._from_packed(arithmetic.re_stack(self._packed))

    def as_fraction(self) -> Fraction:
        """The exact value. 00 FF 00 00 00 is -65536, though much of the ROM takes it for something else."""
        negative = arithmetic.is_negative(self._packed)
        if self.is_short:
            return Fraction(int.from_bytes(bytes(self)[2:4], "little") - (0x10000 if negative else 0))
        exponent, mantissa = divmod(self._packed, 1 << _MANTISSA_BITS)
        size = (mantissa | _TOP_BIT) * Fraction(2) ** (exponent - _EXPONENT_BIAS - _MANTISSA_BITS)
        return -size if negative else size

    @property
    def numerator(self) -> int:
        return self.as_fraction().numerator

    @property
    def denominator(self) -> int:
        return self.as_fraction().denominator

    def hex(self) -> str:
        """The five bytes in hexadecimal, such as `7D 4C CC CC CC`."""
        return bytes(self).hex(" ").upper()

    def __bytes__(self) -> bytes:
        return self._packed.to_bytes(_SIZE)

    def __float__(self) -> float:
        return float(self.as_fraction())

    def __int__(self) -> int:
        return int(self.as_fraction())

    def __trunc__(self) -> int:
        return int(self)

    def __round__(self, ndigits: int | None = None) -> float:
        return round(float(self), ndigits)

    def __bool__(self) -> bool:
        return bool(self.as_fraction())

    def __str__(self) -> str:
        """The shortest decimal whose nearest number has this value. PRINT would show eight digits at most."""
        value = float(self)
        if value.is_integer() and abs(value) < 10**_DIGITS_THAT_IDENTIFY:
            return str(int(value))
        for digits in range(1, _DIGITS_THAT_IDENTIFY):
            text = f"{value:.{digits}g}"
            if _round(abs(Fraction(text))) == _round(abs(Fraction(value))):
                return text
        return f"{value:.{_DIGITS_THAT_IDENTIFY}g}"

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __repr__(self) -> str:
        return f"<Number {self} [{self.hex()}]>"

    def __hash__(self) -> int:
        return hash(self.as_fraction())

    def _compare(self, other: object, relation: Callable[[Fraction, float | Fraction], bool]) -> bool:
        if isinstance(other, Number):
            other = other.as_fraction()
        if not isinstance(other, int | float | Fraction):
            return NotImplemented  # type: ignore[no-any-return]
        return relation(self.as_fraction(), other)

    def __eq__(self, other: object) -> bool:
        return self._compare(other, operator.eq)

    def __lt__(self, other: "Number | float | Fraction") -> bool:
        return self._compare(other, operator.lt)

    def __le__(self, other: "Number | float | Fraction") -> bool:
        return self._compare(other, operator.le)

    def __gt__(self, other: "Number | float | Fraction") -> bool:
        return self._compare(other, operator.gt)

    def __ge__(self, other: "Number | float | Fraction") -> bool:
        return self._compare(other, operator.ge)

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Self:
        return self._from_packed(arithmetic.negate(self._packed))

    def __abs__(self) -> Self:
        return self._from_packed(arithmetic.absolute(self._packed))

    def __add__(self, other: "Number | float | Fraction") -> Self:
        return self._from_packed(_operands(self, other).addition())

    def __radd__(self, other: float | Fraction) -> Self:
        return self._from_packed(_operands(other, self).addition())

    def __sub__(self, other: "Number | float | Fraction") -> Self:
        return self._from_packed(_operands(self, other).subtract())

    def __rsub__(self, other: float | Fraction) -> Self:
        return self._from_packed(_operands(other, self).subtract())

    def __mul__(self, other: "Number | float | Fraction") -> Self:
        return self._from_packed(_operands(self, other).multiply())

    def __rmul__(self, other: float | Fraction) -> Self:
        return self._from_packed(_operands(other, self).multiply())

    def __truediv__(self, other: "Number | float | Fraction") -> Self:
        return self._from_packed(_operands(self, other).division())

    def __rtruediv__(self, other: float | Fraction) -> Self:
        return self._from_packed(_operands(other, self).division())


numbers.Rational.register(Number)  # so that Fraction(number) works


def _operands(first: Number | float | Fraction, second: Number | float | Fraction) -> Operands:
    return Operands(Number(first)._packed, Number(second)._packed)


def _exact(value: float | Fraction) -> Fraction:
    try:
        exact = Fraction(value)
    except OverflowError:
        raise NumberTooBig from None
    except (TypeError, ValueError, ZeroDivisionError):
        raise zxplug.Error(f"{value!r} is not a number") from None
    return Fraction(int(exact.numerator), int(exact.denominator))  # NumPy's integers would wrap round


def _encode(value: Fraction) -> int:
    if value.denominator == 1 and abs(value) <= _LARGEST_SHORT:
        return arithmetic.int_store(abs(value.numerator), 0xFF if value < 0 else 0)
    exponent, mantissa = _round(abs(value))
    if exponent > 0xFF:
        raise NumberTooBig
    if exponent < 0:
        return 0
    if exponent == 0:  # at least half of the smallest number, which the ROM too rounds up
        exponent, mantissa = 1, _TOP_BIT
    return exponent << _MANTISSA_BITS | (mantissa if value < 0 else mantissa ^ _TOP_BIT)


def _round(size: Fraction) -> tuple[int, int]:
    """The biased exponent, which may be out of range, and the mantissa nearest to a positive value."""
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    if size >= Fraction(2) ** exponent:
        exponent += 1
    mantissa = round(size * Fraction(2) ** (_MANTISSA_BITS - exponent))
    if mantissa >> _MANTISSA_BITS:
        exponent, mantissa = exponent + 1, _TOP_BIT
    return exponent + _EXPONENT_BIAS, mantissa
