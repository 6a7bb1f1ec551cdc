# cython: infer_types=True
# ruff: noqa: F403, F405
"""PRINT and its items, and the colour statements."""

from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _decimal as decimal
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _screen as screen
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def print_statement(guest: Guest) -> None:
    guest.enter(PRINT)
    screen.chan_open(guest, 2)
    screen.temps(guest)
    separated = False
    while guest.get_char() not in (ENTER, ord(":"), ord(")")):
        if not _pr_posn(guest):
            _pr_item(guest)
            if not _pr_posn(guest):
                separated = False
                break
        separated = True
    if not separated and guest.get_char() != ord(")"):
        screen.print_a(guest, ENTER)


def _pr_posn(guest: Guest) -> bool:
    """Obey a separator, if there is one at CH-ADD."""
    char = guest.get_char()
    if char == ord(","):
        screen.print_a(guest, COMMA_CONTROL)
    elif char == ord("'"):
        screen.print_a(guest, ENTER)
    elif char != ord(";"):
        return False
    guest.next_char()
    return True


def _pr_item(guest: Guest) -> None:
    """Print a value, or obey AT, TAB, a colour or a stream number."""
    token = guest.get_char()
    if token == TK_AT:
        guest.next_char()
        expressions.expect_two_numbers(guest)
        _pr_at_tab(guest, AT_CONTROL, calculator.stk_to_bc(guest))
    elif token == TK_TAB:
        guest.next_char()
        expressions.expect_number(guest)
        _pr_at_tab(guest, TAB_CONTROL, calculator.find_int2(guest, 0))
    elif TK_INK <= token <= TK_OVER:
        guest.next_char()
        screen.colour_item(guest, token)
    elif token == ord("#"):
        guest.next_char()
        expressions.expect_number(guest)
        stream = calculator.find_int1(guest, 0)
        guest.require(stream < 16)
        screen.chan_open(guest, stream)
    else:
        expressions.scanning(guest)
        if guest.numeric:
            decimal.print_fp(guest)
        else:
            strings.stk_fetch(guest)
            for index in range(guest.length):
                screen.print_a(guest, guest.peek(guest.start + index))


def _pr_at_tab(guest: Guest, control: int, operands: int) -> None:
    """Print a control code and its two operands, low byte first."""
    screen.print_a(guest, control)
    screen.print_a(guest, operands & 0xFF)
    screen.print_a(guest, operands >> 8)


def permanent_colour(guest: Guest, token: int) -> None:
    """INK, PAPER and the rest as statements: set the temporary colour, then make it permanent."""
    guest.enter(CLASS_07)
    guest.change(TV_FLAG, LOWER_SCREEN, 0)
    screen.temps(guest)
    screen.colour_item(guest, token)
    guest.set_word(ATTR_P, guest.word(ATTR_T))
    guest.change(P_FLAG, 0xAA, guest.peek(P_FLAG) << 1)
