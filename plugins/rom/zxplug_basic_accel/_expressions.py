# cython: infer_types=True
# ruff: noqa: F403, F405
"""SCANNING: evaluating an expression. Recursion takes the place of the ROM's stack of pending operations."""

from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _functions as functions
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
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
_OPERATIONS = [0] * 256  # the same, as SCANNING's codes
for _char, (_priority, _literal) in _OPERATORS.items():
    _OPERATIONS[_char] = _priority << 8 | TAKES_NUMBER | GIVES_NUMBER | _literal


def scanning(guest: Guest) -> None:
    """Stack the value of the expression at CH-ADD."""
    guest.enter(SCANNING)
    _expression(guest, 0)


def _expression(guest: Guest, priority: int) -> None:
    """Evaluate as far as an operator that binds no more tightly than `priority`."""
    descend(guest)
    _operand(guest)
    if not guest.numeric:
        variables.slice_while_bracketed(guest)
    while operation := infix(guest, priority):
        _operation(guest, operation)
    ascend(guest)


def _operation(guest: Guest, operation: int) -> None:
    """Evaluate the operand after the operator at CH-ADD, and apply that."""
    guest.next_char()
    _expression(guest, operation >> 8)
    literal = operation & LITERAL_BITS
    if literal == OP_USR and not guest.numeric:
        literal = OP_USR_STRING
    guest.poke(BREG, literal)
    if literal < OP_STR_AND_NO or literal in (OP_NEGATE, OP_NOT) or OP_LEN < literal < OP_PEEK:
        calculator.operate(guest, literal)
    else:
        functions.perform(guest, literal)
    guest.numeric = operation & GIVES_NUMBER != 0


def _operand(guest: Guest) -> None:
    char = guest.get_char()
    while char == ord("+"):
        char = guest.next_char()
    if ord("a") <= char | 0x20 <= ord("z"):
        variables.s_letter(guest)
    elif ord("0") <= char <= ord("9") or char in (ord("."), TK_BIN):
        _s_stk_dec(guest)
    elif char == ord("("):
        guest.next_char()
        _expression(guest, 0)
        guest.separator(ord(")"))
    elif char == ord('"'):
        strings.s_quote(guest)
    elif char == TK_FN:
        functions.s_fn(guest)
    elif char == TK_RND:
        functions.s_rnd(guest)
    elif char == TK_PI:
        functions.s_pi(guest)
    elif char == TK_INKEY:
        functions.s_inkey(guest)
    elif TK_POINT <= char <= TK_ATTR:
        functions.read_screen(guest, char)
    else:
        _operation(guest, prefix(guest, char))


def _s_stk_dec(guest: Guest) -> None:
    """Stack a number that is written in the program. Its five bytes follow its digits."""
    guest.enter(S_DECIMAL)
    address = guest.ch_add + 1
    while address < guest.end and guest.peek(address) != NUMBER_MARK:
        address += 1
    guest.require(address + 6 < guest.end)
    guest.work += address - guest.ch_add
    calculator.stack_num(guest, address + 1)
    guest.ch_add = address + 6
    guest.numeric = True


def expect_number(guest: Guest) -> None:
    """Stack the value of the expression at CH-ADD, which must be a number."""
    guest.enter(CLASS_06)
    scanning(guest)
    guest.require(guest.numeric)


def expect_two_numbers(guest: Guest) -> None:
    guest.enter(NEXT_2NUM)
    expect_number(guest)
    guest.separator(ord(","))
    expect_number(guest)


def int_exp(guest: Guest) -> int:
    """Evaluate a subscript."""
    guest.enter(INT_EXP1)
    expect_number(guest)
    return calculator.find_int2(guest, 0)


# Operators. A code for one is its literal, with TAKES_NUMBER, GIVES_NUMBER and its priority << 8.


def prefix(guest: Guest, char: int) -> int:
    """The operation of a function or minus sign."""
    if char == ord("-"):
        return 9 << 8 | TAKES_NUMBER | GIVES_NUMBER | OP_NEGATE
    if char == TK_NOT:
        return 4 << 8 | TAKES_NUMBER | GIVES_NUMBER | OP_NOT
    if char == TK_VAL_STRING:
        return 16 << 8 | OP_VAL_STRING
    guest.require(TK_CODE <= char < TK_NOT)
    types = (TAKES_NUMBER if char > TK_LEN else 0) | (GIVES_NUMBER if char < TK_STR else 0)
    return 16 << 8 | types | char - TK_CODE + OP_CODE


def infix(guest: Guest, priority: int) -> int:
    """The operation at CH-ADD, if there is one that binds more tightly than `priority`; otherwise 0."""
    char = guest.get_char()
    guest.require(char != ord("("))
    operation = _OPERATIONS[char & 0xFF]
    if operation >> 8 <= priority:
        return 0
    if guest.numeric:
        return operation
    literal = (operation & LITERAL_BITS) + 8
    guest.require(literal >= OP_STR_AND_NO)
    if literal == OP_STR_AND_NO:
        return operation & 0xFF00 | TAKES_NUMBER | literal
    return operation & 0xFF00 | (0 if literal == OP_STRS_ADD else GIVES_NUMBER) | literal


def descend(guest: Guest) -> None:
    """Go one level deeper into an expression, for which the ROM needs more of the machine stack."""
    guest.ceiling -= BYTES_PER_LEVEL
    if guest.ceiling < guest.lowest_ceiling:
        guest.lowest_ceiling = guest.ceiling
        guest.require(guest.sp - guest.ceiling <= HEADROOM + MOST_LEVELS * BYTES_PER_LEVEL)
    guest.require(guest.end <= guest.ceiling and guest.work <= MOST_TSTATES)
    guest.reach(guest.end)


def ascend(guest: Guest) -> None:
    guest.ceiling += BYTES_PER_LEVEL
