# cython: infer_types=True
# ruff: noqa: F403, F405
"""The functions that need more than the numbers on the calculator's stack: strings, memory, keys and FN."""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _decimal as decimal
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _graphics as graphics
from zxplug_basic_accel import _program as program
from zxplug_basic_accel import _screen as screen
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel import _syntax as syntax
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def perform(guest: Guest, literal: int) -> None:
    """Perform a literal that takes or gives a string, or reads memory or a port."""
    calculator.begin_literal(guest, literal)
    if literal == OP_STR_AND_NO:
        strings.str_and_no(guest)
    elif literal < OP_STRS_ADD:
        strings.compare_strings(guest)
    elif literal == OP_STRS_ADD:
        strings.strs_add(guest)
    elif literal == OP_CODE:
        strings.code(guest)
    elif literal == OP_LEN:
        strings.stk_fetch(guest)
        calculator.stack_bc(guest, guest.length)
    elif literal == OP_CHR:
        strings.chrs(guest)
    elif literal == OP_STR:
        decimal.str_dollar(guest)
    elif literal in (OP_VAL, OP_VAL_STRING):
        _val(guest, literal == OP_VAL)
    elif literal == OP_PEEK:
        address = calculator.find_int2(guest, literal)
        guest.require_steady(address, 1)
        guest.store_variables()
        calculator.stack_bc(guest, guest.peek(address))
    elif literal == OP_IN:
        calculator.stack_bc(guest, _port_in(guest, calculator.find_int2(guest, literal)))
    else:
        guest.require(literal == OP_USR_STRING)  # machine code is the Z80's
        strings.usr_string(guest)


def _port_in(guest: Guest, port: int) -> int:
    value = guest.ports.read(port)
    guest.require(value >= 0)
    return value


def s_rnd(guest: Guest) -> None:
    guest.enter(S_RND)
    calculator.stack_bc(guest, guest.word(SEED))
    calculator.calculate(guest, S_RND + 12)  # two copies of the next seed
    guest.set_word(SEED, calculator.fp_to_bc(guest, 0))
    if calculator.exponent(guest):
        guest.poke(guest.end - 5, calculator.exponent(guest) - 16)
    guest.next_char()
    guest.numeric = True


def s_pi(guest: Guest) -> None:
    guest.enter(S_PI)
    guest.require(guest.end + 5 <= guest.ceiling)
    guest.poke(BREG, 0)
    calculator.operate(guest, OP_STK_PI_2)
    guest.poke(guest.end - 5, calculator.exponent(guest) + 1)
    guest.next_char()
    guest.numeric = True


def s_inkey(guest: Guest) -> None:
    """INKEY$, unless a shift or several keys are down. With no key, 128 BASIC goes on to ask its keypad."""
    guest.enter(S_INKEY)
    guest.require(guest.next_char() != ord("#"))
    key = _key_scan(guest)
    if key == 0xFF:
        guest.require(not guest.asks_keypad)
        strings.stk_sto(guest, 0xFF, 0xFF, 0)
    else:
        char = guest.peek(KEYTABLE_A + key)
        if variables.is_letter(char) and not guest.peek(FLAGS2) & CAPS_LOCK:
            char |= 0x20
        strings.stack_character(guest, char)


def _key_scan(guest: Guest) -> int:
    """The number of the key that is down; 0xFF for none."""
    guest.enter(KEY_SCAN)
    key = 0xFF
    if guest.ports.no_key_is_down():
        return key
    for row in range(8):
        down = ~_port_in(guest, 0xFFFE ^ 0x100 << row) & 0x1F
        for column in range(5):
            if down >> column & 1:
                guest.require(key == 0xFF)
                key = 39 - row - 8 * column
    guest.require(key not in (39, 24))  # the shifts
    return key


def read_screen(guest: Guest, token: int) -> None:
    """POINT, SCREEN$ or ATTR."""
    guest.enter(S_2_COORD)
    guest.next_char()
    guest.separator(ord("("))
    expressions.expect_two_numbers(guest)
    guest.require(guest.get_char() == ord(")"))
    if token == TK_SCREEN:
        screen.s_scrn_s(guest)
        return
    if token == TK_POINT:
        graphics.point_sub(guest)
    else:
        screen.s_attr_s(guest)
    guest.next_char()
    guest.numeric = True


def _val(guest: Guest, numeric: bool) -> None:
    """VAL or VAL$: copy the string to the workspace, check its syntax, and evaluate it."""
    resume = guest.ch_add
    strings.stk_fetch(guest)
    text = areas.bc_spaces(guest, guest.length + 1)
    areas.move(guest, guest.start, text, guest.length)
    guest.poke(text + guest.length, ENTER)
    guest.ch_add = text
    syntax.check_expression(guest, 0)
    guest.require(guest.get_char() == ENTER and guest.numeric == numeric)
    guest.ch_add = text
    expressions.scanning(guest)
    guest.ch_add = resume


# FN


def s_fn(guest: Guest) -> None:
    """FN. The arguments are stored in the DEF FN statement itself, at which DEFADD then points."""
    guest.enter(S_FN_SBRN)
    letter = guest.next_char() & 0xDF
    after_letter = guest.next_char()
    if after_letter == ord("$"):
        guest.next_char()
    guest.next_char()
    arguments = guest.ch_add
    parameters = program.find_def_fn(guest, letter, after_letter)
    guest.ch_add = arguments
    closing = parameters if guest.peek(parameters) == ord(")") else _store_arguments(guest, parameters)
    guest.require(guest.get_char() == ord(")"))
    resume, outer = guest.ch_add, guest.word(DEFADD)
    guest.set_word(DEFADD, parameters)
    guest.ch_add = closing
    guest.next_char()
    guest.next_char()
    expressions.scanning(guest)
    guest.set_word(DEFADD, outer)
    guest.ch_add = resume
    guest.next_char()


def _store_arguments(guest: Guest, parameter: int) -> int:
    """Evaluate each argument into its parameter. Returns the address of the definition's closing bracket."""
    while True:
        numeric = guest.peek(parameter + 1) == NUMBER_MARK
        value = (parameter if numeric else program.fn_skpovr(guest, parameter)) + 2
        guest.require(guest.peek(value - 1) == NUMBER_MARK)  # or the value would change how the line reads
        expressions.scanning(guest)
        guest.require(guest.numeric == numeric)
        guest.end -= 5
        guest.copy_number(guest.end, value)
        after = program.fn_skpovr(guest, value + 4)
        if guest.peek(after) == ord(")"):
            return after
        guest.separator(ord(","))
        parameter = program.fn_skpovr(guest, after)
