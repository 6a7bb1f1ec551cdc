"""A breakpoint's condition, given as text such as "a == 5 and peek(lives) < 2".

Python's parser reads it, but nothing is passed to `eval`: only the operators below are understood.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import zxplug

Value = Callable[[], Any]

_LONGEST = 200
_STRING_SUFFIX = "__string"  # stands for the $ of a BASIC name while Python parses it
_PAIRS = ("af", "bc", "de", "hl")
_REGISTERS = {*"afbcdehlir", "ix", "iy", "sp", "pc", *_PAIRS, *(f"{pair}_alt" for pair in _PAIRS)}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le,
    ast.Gt: operator.gt, ast.GtE: operator.ge, ast.Add: operator.add, ast.Sub: operator.sub,
    ast.Mult: lambda first, second: float(first) * float(second),  # so that it cannot repeat a string
    ast.Div: operator.truediv, ast.BitAnd: operator.and_, ast.BitOr: operator.or_,
    ast.USub: operator.neg, ast.Not: operator.not_,
}  # fmt: skip
# The spellings of BASIC and of assemblers, and Python's for each. Quoted text is matched first, and kept.
_SPELLINGS = re.compile(
    r"""("[^"]*")|(<>)|(?<![<>=!])(=)(?!=)|(?<=\w)(\$)|([$#])(?=[0-9a-f])|\b(and|or|not)\b""", re.IGNORECASE
)


class _NoValue(Exception):
    """The condition names a BASIC variable that has not been assigned yet, so that test is false."""


def compile_condition(machine: zxplug.Machine, text: str, in_basic: bool) -> Callable[[], bool]:
    """Names are BASIC's variables if `in_basic`, and otherwise registers, or else symbols' addresses."""
    if len(text) > _LONGEST:
        raise zxplug.Error(f"a condition may have at most {_LONGEST} characters")
    shown = zxplug.printable(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(_SPELLINGS.sub(_as_python, text).strip(), mode="eval")
        value = _Compiler(machine, in_basic).compile(tree.body)
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise zxplug.Error(
            f'cannot read the condition "{shown}"; one looks like: a == 5 and hl > $8000'
        ) from None

    def holds() -> bool:
        try:
            return _is_true(value)
        except (TypeError, ValueError, ArithmeticError) as problem:
            raise zxplug.Error(f'the condition "{shown}" failed: {problem}') from None

    return holds


def _is_true(value: Value) -> bool:
    try:
        return bool(value())
    except _NoValue:
        return False


def _as_python(match: re.Match[str]) -> str:
    quoted, unequal, equal, dollar, hexadecimal, word = match.groups()
    return (
        quoted
        or (unequal and "!=")
        or (equal and "==")
        or (dollar and _STRING_SUFFIX)
        or (hexadecimal and "0x")
        or word.lower()
    )


class _Compiler:
    def __init__(self, machine: zxplug.Machine, in_basic: bool) -> None:
        self._machine = machine
        self._in_basic = in_basic

    def compile(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(int() | float() | str() as constant):
                return lambda: constant
            case ast.Name(name):
                return self._name(name)
            case ast.Call(ast.Name(name), [argument], []) if name.lower() in ("peek", "word"):
                memory, address = self._machine.memory, self.compile(argument)
                read = memory.word if name.lower() == "word" else memory.__getitem__
                return lambda: read(int(address()) & 0xFFFF)
            case ast.BoolOp(joiner, operands):
                join, values = all if isinstance(joiner, ast.And) else any, [*map(self.compile, operands)]
                return lambda: join(map(_is_true, values))
            case ast.UnaryOp(sign, operand):
                return self._operation(sign, operand)
            case ast.BinOp(left, sign, right):
                return self._operation(sign, left, right)
            case ast.Compare(left, signs, others):
                tests = [*map(self._operation, signs, [left, *others], others)]
                return lambda: all(map(_is_true, tests))
        raise SyntaxError

    def _operation(self, sign: ast.AST, *operands: ast.expr) -> Value:
        if type(sign) not in _OPERATORS:
            raise SyntaxError
        function, values = _OPERATORS[type(sign)], [*map(self.compile, operands)]
        return lambda: function(*[value() for value in values])

    def _name(self, name: str) -> Value:
        machine, name = self._machine, name.replace(_STRING_SUFFIX, "$")
        if self._in_basic:
            return partial(_variable, machine.basic, name.lower())
        if name.lower() in _REGISTERS and hasattr(machine.cpu, name.lower()):
            return partial(getattr, machine.cpu, name.lower())
        address = machine.debug.addresses(name).start
        return lambda: address


def _variable(basic: Any, name: str) -> object:
    try:
        return basic.variables[name]
    except (KeyError, zxplug.Error):
        raise _NoValue from None
