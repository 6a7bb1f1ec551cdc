# cython: infer_types=True
# ruff: noqa: F403, F405
"""Operators, and SCANNING's other job: checking the syntax of the text that VAL is given.

The check puts each number's five bytes into the text, after its digits.
"""

from zxplug.bus import Bus
from zxplug_basic_accel._decimal import Decimal
from zxplug_basic_accel._names import *

# By character, the priority and literal of each operator between two numbers
_OPERATORS = {
    0xC5: (2, 0x07),  # OR
    0xC6: (3, 0x08),  # AND
    0xC7: (5, 0x09),  # <=
    0xC8: (5, 0x0A),  # >=
    0xC9: (5, 0x0B),  # <>
    ord(">"): (5, 0x0C),
    ord("<"): (5, 0x0D),
    ord("="): (5, 0x0E),
    ord("+"): (6, 0x0F),
    ord("-"): (6, 0x03),
    ord("*"): (8, 0x04),
    ord("/"): (8, 0x05),
    ord("^"): (10, 0x06),
}


class Syntax(Decimal):
    def __init__(self, bus: Bus) -> None:
        super().__init__(bus)
        self._operators = [0] * 256
        for char, (priority, literal) in _OPERATORS.items():
            self._operators[char] = priority << 8 | TAKES_NUMBER | GIVES_NUMBER | literal

    def prefix(self, char: int) -> int:
        """The operation of a function or minus sign."""
        if char == ord("-"):
            return 9 << 8 | TAKES_NUMBER | GIVES_NUMBER | OP_NEGATE
        if char == TK_NOT:
            return 4 << 8 | TAKES_NUMBER | GIVES_NUMBER | OP_NOT
        if char == TK_VAL_STRING:
            return 16 << 8 | OP_VAL_STRING
        self.require(TK_CODE <= char < TK_NOT)
        types = (TAKES_NUMBER if char > TK_LEN else 0) | (GIVES_NUMBER if char < TK_STR else 0)
        return 16 << 8 | types | char - TK_CODE + OP_CODE

    def infix(self, priority: int) -> int:
        """The operation at CH-ADD, if there is one that binds more tightly than `priority`; otherwise 0."""
        char = self.get_char()
        self.require(char != ord("("))
        operation = self._operators[char & 0xFF]
        if operation >> 8 <= priority:
            return 0
        if self.numeric:
            return operation
        literal = (operation & LITERAL_BITS) + 8
        self.require(literal >= OP_STR_AND_NO)
        if literal == OP_STR_AND_NO:
            return operation & 0xFF00 | TAKES_NUMBER | literal
        return operation & 0xFF00 | (0 if literal == OP_STRS_ADD else GIVES_NUMBER) | literal

    def check_expression(self, priority: int) -> None:
        self.enter(SCANNING)
        self.descend()
        self._check_operand()
        while not self.numeric and self.get_char() == ord("("):
            self.enter(SLICING)
            self.next_char()
            self._check_subscripts(False)
        while operation := self.infix(priority):
            self._check_operation(operation)
        self.ascend()

    def _check_operation(self, operation: int) -> None:
        self.next_char()
        self.check_expression(operation >> 8)
        self.require(operation & LITERAL_BITS == OP_USR or self.numeric == (operation & TAKES_NUMBER != 0))
        self.numeric = operation & GIVES_NUMBER != 0

    def _check_operand(self) -> None:
        char = self.get_char()
        while char == ord("+"):
            char = self.next_char()
        if self.is_digit(char) or char in (ord("."), TK_BIN):
            self._s_decimal()
        elif self.alpha(char):
            self._check_variable()
        elif char == ord('"'):
            self.skip_quoted()
            self.numeric = False
        elif char == ord("("):
            self.next_char()
            self.check_expression(0)
            self.separator(ord(")"))
        elif char in (TK_RND, TK_PI):
            self.enter(S_RND if char == TK_RND else S_PI)
            self.next_char()
            self.numeric = True
        elif char == TK_FN:
            self._check_fn()
        else:
            self._check_operation(self.prefix(char))  # which declines INKEY$, SCREEN$, ATTR and POINT

    def _s_decimal(self) -> None:
        self.enter(S_DECIMAL)
        self.dec_to_fp()
        self.get_char()
        self.make_room(self.ch_add, 6)
        self.poke(self.ch_add, NUMBER_MARK)
        self.end -= 5
        self.copy_number(self.end, self.ch_add + 1)
        self.ch_add += 6
        self.numeric = True

    def _check_variable(self) -> None:
        self.read_name()
        if self.get_char() == ord("(") and not self.kind & SIMPLE_NUMBER:
            self.enter(STK_VAR)
            self.enter(GET_HL_DE)
            self.enter(SLICING)
            numeric = self.numeric
            self.next_char()
            if numeric:
                self._check_number()
                while self.get_char() == ord(","):
                    self.next_char()
                    self._check_number()
                self.separator(ord(")"))
            else:
                self._check_subscripts(True)

    def _check_subscripts(self, several: bool) -> None:
        """Those of a string, the last of which may be a slice."""
        while self.get_char() not in (TK_TO, ord(")")):
            self._check_number()
            if not several or self.get_char() != ord(","):
                break
            self.next_char()
        if self.get_char() == TK_TO and self.next_char() != ord(")"):
            self._check_number()
        self.separator(ord(")"))
        self.numeric = False

    def _check_number(self) -> None:
        self.enter(INT_EXP1)
        self.enter(CLASS_06)
        self.check_expression(0)
        self.require(self.numeric)

    def _check_fn(self) -> None:
        self.enter(S_FN_SBRN)
        self.require(self.alpha(self.next_char()))
        numeric = self.next_char() != ord("$")
        if not numeric:
            self.next_char()
        self.separator(ord("("))
        if self.get_char() != ord(")"):
            self.check_expression(0)
            while self.get_char() == ord(","):
                self.next_char()
                self.check_expression(0)
        self.separator(ord(")"))
        self.numeric = numeric
