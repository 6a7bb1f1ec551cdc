# cython: infer_types=True
# ruff: noqa: F403, F405
"""Checking the syntax of the text that VAL is given, which is SCANNING's other job.

The check puts each number's five bytes into the text, after its digits.
"""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _decimal as decimal
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def check_expression(guest: Guest, priority: int) -> None:
    guest.enter(SCANNING)
    expressions.descend(guest)
    _check_operand(guest)
    while not guest.numeric and guest.get_char() == ord("("):
        guest.enter(SLICING)
        guest.next_char()
        _check_subscripts(guest, False)
    while operation := expressions.infix(guest, priority):
        _check_operation(guest, operation)
    expressions.ascend(guest)


def _check_operation(guest: Guest, operation: int) -> None:
    guest.next_char()
    check_expression(guest, operation >> 8)
    guest.require(operation & LITERAL_BITS == OP_USR or guest.numeric == (operation & TAKES_NUMBER != 0))
    guest.numeric = operation & GIVES_NUMBER != 0


def _check_operand(guest: Guest) -> None:
    char = guest.get_char()
    while char == ord("+"):
        char = guest.next_char()
    if variables.is_digit(char) or char in (ord("."), TK_BIN):
        _s_decimal(guest)
    elif variables.is_letter(char):
        _check_variable(guest)
    elif char == ord('"'):
        strings.skip_quoted(guest)
        guest.numeric = False
    elif char == ord("("):
        guest.next_char()
        check_expression(guest, 0)
        guest.separator(ord(")"))
    elif char in (TK_RND, TK_PI):
        guest.enter(S_RND if char == TK_RND else S_PI)
        guest.next_char()
        guest.numeric = True
    elif char == TK_FN:
        _check_fn(guest)
    else:
        # `prefix` declines INKEY$, SCREEN$, ATTR and POINT.
        _check_operation(guest, expressions.prefix(guest, char))


def _s_decimal(guest: Guest) -> None:
    guest.enter(S_DECIMAL)
    decimal.dec_to_fp(guest)
    guest.get_char()
    areas.make_room(guest, guest.ch_add, 6)
    guest.poke(guest.ch_add, NUMBER_MARK)
    guest.end -= 5
    guest.copy_number(guest.end, guest.ch_add + 1)
    guest.ch_add += 6
    guest.numeric = True


def _check_variable(guest: Guest) -> None:
    variables.read_name(guest)
    if guest.get_char() == ord("(") and not guest.kind & SIMPLE_NUMBER:
        guest.enter(STK_VAR)
        guest.enter(GET_HL_DE)
        guest.enter(SLICING)
        numeric = guest.numeric
        guest.next_char()
        if numeric:
            _check_number(guest)
            while guest.get_char() == ord(","):
                guest.next_char()
                _check_number(guest)
            guest.separator(ord(")"))
        else:
            _check_subscripts(guest, True)


def _check_subscripts(guest: Guest, several: bool) -> None:
    """Those of a string, the last of which may be a slice."""
    while guest.get_char() not in (TK_TO, ord(")")):
        _check_number(guest)
        if not several or guest.get_char() != ord(","):
            break
        guest.next_char()
    if guest.get_char() == TK_TO and guest.next_char() != ord(")"):
        _check_number(guest)
    guest.separator(ord(")"))
    guest.numeric = False


def _check_number(guest: Guest) -> None:
    guest.enter(INT_EXP1)
    guest.enter(CLASS_06)
    check_expression(guest, 0)
    guest.require(guest.numeric)


def _check_fn(guest: Guest) -> None:
    guest.enter(S_FN_SBRN)
    guest.require(variables.is_letter(guest.next_char()))
    numeric = guest.next_char() != ord("$")
    if not numeric:
        guest.next_char()
    guest.separator(ord("("))
    if guest.get_char() != ord(")"):
        check_expression(guest, 0)
        while guest.get_char() == ord(","):
            guest.next_char()
            check_expression(guest, 0)
    guest.separator(ord(")"))
    guest.numeric = numeric
