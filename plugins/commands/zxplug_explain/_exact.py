"""What each of BASIC's operations means in mathematics.

Fractions are kept as long as possible. A function such as SIN gives a float, whose 53 bits are enough to
judge the ROM's 32. What is left of a float that should have cancelled is taken for zero.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs

from zxplug_charset import encode
from zxplug_explain._steps import Exact

_FLOAT_NOISE = 1e-14
_MOST_BITS = 1000  # of a fraction's parts. A longer one becomes a float


@attrs.frozen
class Operation:
    name: str
    sign: str  # as it is written in an expression
    exactly: Callable[..., Any] | None = None  # None if whatever the ROM gives is right, as for PEEK


def exact_result(operation: Operation, operands: list[Exact]) -> Exact:
    """None if there is no such value, as for a division by exactly zero."""
    if operation.exactly is None or None in operands:
        return None
    try:
        result = operation.exactly(*operands)
        if isinstance(result, int | Fraction):
            result = Fraction(result)
            is_long = max(abs(result.numerator), result.denominator).bit_length() > _MOST_BITS
            return float(result) if is_long else result
    except (ArithmeticError, ValueError, TypeError):
        return None
    return (
        result if isinstance(result, str) or (isinstance(result, float) and math.isfinite(result)) else None
    )


def _cleaned(result: Any, scale: Any) -> Any:
    return Fraction(0) if isinstance(result, float) and abs(result) < _FLOAT_NOISE * abs(scale) else result


def _add(a: Any, b: Any) -> Any:
    return _cleaned(a + b, a)


def _floor(x: Any) -> int:
    return int(round(x) if _add(x, -round(x)) == 0 else math.floor(x))


def _power(a: Any, b: Any) -> Any:
    return a ** int(b) if b == int(b) and abs(b) <= _MOST_BITS else math.pow(a, b)


def _of_angle(function: Callable[[float], float]) -> Callable[[Any], Any]:
    return lambda angle: _cleaned(function(angle), angle)


def _comparison(test: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    return lambda a, b: test(encode(a), encode(b)) if isinstance(a, str) else test(_add(a, -b), 0)


_TESTS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_COMPARISONS = [Operation("compare", sign, _comparison(test)) for sign, test in _TESTS.items()]
_FUNCTIONS: dict[str, Callable[[Any], Any] | None] = {
    "CODE": None,
    "VAL": None,
    "LEN": len,
    "SIN": _of_angle(math.sin),
    "COS": _of_angle(math.cos),
    "TAN": _of_angle(math.tan),
    "ASN": math.asin,
    "ACS": math.acos,
    "ATN": math.atan,
    "LN": math.log,
    "EXP": math.exp,
    "INT": _floor,
    "SQR": math.sqrt,
    "SGN": lambda x: (x > 0) - (x < 0),
    "ABS": abs,
    **dict.fromkeys(("PEEK", "IN", "USR", "STR$", "CHR$")),
    "NOT": operator.not_,
}

FIRST_UNARY = 0x18
OPERATIONS = {
    0x03: Operation("subtract", "-", lambda a, b: _add(a, -b)),
    0x04: Operation("multiply", "*", operator.mul),
    0x05: Operation("divide", "/", operator.truediv),
    0x06: Operation("power", "^", _power),
    0x07: Operation("OR", " OR ", lambda a, b: 1 if b else a),
    0x08: Operation("AND", " AND ", lambda a, b: a if b else 0),
    **dict(enumerate(_COMPARISONS, 0x09)),
    0x0F: Operation("add", "+", _add),
    0x10: Operation("AND", " AND ", lambda a, b: a if b else ""),
    **dict(enumerate(_COMPARISONS, 0x11)),
    0x17: Operation("join", "+", operator.add),
    0x18: Operation("VAL$", "VAL$ "),
    0x19: Operation("USR", "USR "),
    0x1A: Operation("INKEY$", "INKEY$#"),
    0x1B: Operation("negate", "-", operator.neg),
    **{n: Operation(name, f"{name} ", exactly) for n, (name, exactly) in enumerate(_FUNCTIONS.items(), 0x1C)},
    0x3A: Operation("truncate", "", math.trunc),
}
"""By the number of the calculator's literal."""
