# cython: infer_types=True
# ruff: noqa: F403, F405
"""Strings: quoted text, slices, and the literals that work on strings.

On the stack a string is a flag, its address and its length. The flag is 1 for the whole of a simple variable,
0 for a slice, and otherwise whatever the ROM had in its A register.
"""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *
from zxplug_fp_accel import stack
from zxplug_number.arithmetic import is_zero, truth


def stk_sto(guest: Guest, flag: int, start: int, length: int) -> None:
    """Stack a string."""
    guest.numeric = False
    calculator.stk_store(guest, flag, start, length)


def stk_fetch(guest: Guest) -> None:
    """Take the last string into `flag`, `start` and `length`."""
    guest.enter(STK_FETCH)
    guest.end -= 5
    guest.flag = guest.peek(guest.end)
    guest.start = guest.word(guest.end + 1)
    guest.length = guest.word(guest.end + 3)
    guest.require_own(guest.start, guest.length)


def stack_character(guest: Guest, char: int) -> None:
    """Stack a string of one character, which is put in the workspace."""
    start = areas.bc_spaces(guest, 1)
    guest.poke(start, char)
    stk_sto(guest, char, start, 1)


def skip_quoted(guest: Guest) -> int:
    """Move CH-ADD from an opening quote to just past the closing one. Returns the string's length."""
    guest.enter(S_QUOTE)
    address = guest.ch_add
    length = 0
    while True:
        address += 1
        char = guest.peek(address)
        guest.require(char != ENTER and address < guest.end)
        if char == ord('"'):
            address += 1
            if guest.peek(address) != ord('"'):
                break
        length += 1
    guest.work += length
    guest.ch_add = address
    return length


def s_quote(guest: Guest) -> None:
    """Stack the quoted text at CH-ADD."""
    start = guest.ch_add + 1
    length = skip_quoted(guest)
    flag = guest.peek(guest.ch_add)
    if start + length + 1 != guest.ch_add:  # it has doubled quotes, so a copy is made with single ones
        source = start
        start = areas.bc_spaces(guest, length + 1)
        for index in range(length + 1):
            char = guest.peek(source)
            guest.poke(start + index, char)
            source += 2 if char == ord('"') else 1
    stk_sto(guest, flag, start, length)


def slicing(guest: Guest) -> None:
    """Slice the last string, from the bracket or comma at CH-ADD as far as the closing bracket."""
    guest.enter(SLICING)
    stk_fetch(guest)
    start, length = guest.start, guest.length
    first, last = 1, length
    char = guest.next_char()
    if char not in (TK_TO, ord(")")):
        first = expressions.int_exp(guest)
        char = guest.get_char()
        if char != TK_TO:
            last = first
    if char == TK_TO and guest.next_char() != ord(")"):
        last = expressions.int_exp(guest)
    guest.require(guest.get_char() == ord(")"))
    guest.require(last < first or (first >= 1 and last <= length))
    stk_sto(guest, 0, start + first - 1, max(0, last - first + 1))


# Literals


def str_and_no(guest: Guest) -> None:
    """A string AND a number: the string becomes empty if the number is zero."""
    guest.end -= 5
    if is_zero(guest.number(guest.end)):
        guest.set_word(guest.end - 2, 0)


def strs_add(guest: Guest) -> None:
    """Join two strings, in the workspace."""
    stk_fetch(guest)
    second, second_length = guest.start, guest.length
    stk_fetch(guest)
    start = areas.bc_spaces(guest, guest.length + second_length)
    stk_sto(guest, guest.flag, start, guest.length + second_length)
    areas.move(guest, guest.start, start, guest.length)
    areas.move(guest, second, start + guest.length, second_length)


def compare_strings(guest: Guest) -> None:
    """Compare two strings, in the way that BREG names."""
    relation = stack.relation(guest.peek(BREG))
    if relation & COMPARES_EXCHANGED:
        calculator.operate(guest, OP_EXCHANGE)
    stk_fetch(guest)
    second, second_length = guest.start, guest.length
    stk_fetch(guest)
    shorter = min(guest.length, second_length)
    same = 0
    while same < shorter and guest.peek(guest.start + same) == guest.peek(second + same):
        same += 1
    guest.work += same
    if same < shorter:
        difference = guest.peek(guest.start + same) - guest.peek(second + same)
    else:
        difference = guest.length - second_length
    holds = difference == 0 if relation & COMPARES_EQUAL else difference > 0
    guest.poke(BREG, second_length - same >> 8)
    calculator.begin_literal(guest, OP_STK_ZERO)
    guest.set_number(guest.end, truth(holds if relation & COMPARES_UPRIGHT else not holds))
    guest.end += 5


def chrs(guest: Guest) -> None:
    """CHR$."""
    char = calculator.fp_to_a(guest, OP_CHR)
    guest.require(char <= 0xFF)
    stack_character(guest, char)


def code(guest: Guest) -> None:
    stk_fetch(guest)
    calculator.stack_bc(guest, guest.peek(guest.start) if guest.length else 0)


def usr_string(guest: Guest) -> None:
    """USR of a letter or graphic: the address of that user-defined graphic."""
    stk_fetch(guest)
    guest.require(guest.length == 1)
    char = guest.peek(guest.start)
    index = (char & 0x1F) - 1 if variables.is_letter(char) else char - FIRST_UDG
    guest.require(0 <= index < 21)
    calculator.stack_bc(guest, guest.word(UDG) + 8 * index & 0xFFFF)
