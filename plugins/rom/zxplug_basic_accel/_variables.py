# cython: infer_types=True
# ruff: noqa: F403, F405
"""Finding variables, and their elements and slices."""

from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _program as program
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def is_letter(char: int) -> bool:
    return ord("a") <= char | 0x20 <= ord("z")


def is_digit(char: int) -> bool:
    return ord("0") <= char <= ord("9")


def is_letter_or_digit(char: int) -> bool:
    return is_letter(char) or is_digit(char)


def s_letter(guest: Guest) -> None:
    """Stack the value of the variable whose name is at CH-ADD."""
    read_name(guest)
    argument = function_argument(guest)
    if argument:
        calculator.stack_num(guest, argument)
    else:
        address = look_vars(guest)
        guest.require(address != 0)
        if not guest.numeric:
            stack_string_variable(guest, address)
        else:
            calculator.stack_num(
                guest, (address if guest.kind & SIMPLE_NUMBER else element(guest, address)) + 1
            )


def read_name(guest: Guest) -> None:
    """Move CH-ADD past a variable's name, and set `kind` and `numeric` by it."""
    guest.enter(LOOK_VARS)
    letter = guest.get_char()
    guest.require(is_letter(letter))
    guest.name = guest.ch_add
    char = guest.next_char()
    guest.rest_of_name = guest.ch_add
    guest.numeric = char != ord("$")
    guest.kind = letter & 0x1F
    if char == ord("$"):
        guest.kind |= SHORT_NAME
        guest.require(not is_letter_or_digit(guest.next_char()))
    elif is_letter_or_digit(char):
        guest.kind |= SIMPLE_NUMBER
        while is_letter_or_digit(char):
            char = guest.next_char()
        guest.require(char != ord("$"))  # the ROM will give a report, unless a plugin knows the name
    elif char != ord("("):
        guest.kind |= SIMPLE_NUMBER | SHORT_NAME


def look_vars(guest: Guest) -> int:
    """The address of the last letter of the variable whose name has been read; 0 if there is none."""
    guest.work += LOOK_UP_TSTATES
    if guest.kind & (SIMPLE_NUMBER | SHORT_NAME) != SIMPLE_NUMBER:
        return _first_variable(guest, guest.kind, -1)
    second = guest.peek(guest.rest_of_name) & 0x1F
    address = _first_variable(guest, 0x80 + ((guest.kind & 0x1F) << 5 | second), second)
    while address:
        last = _match_long_name(guest, address)
        if last:
            return last
        address = _search(guest, next_one(guest, address), second)
    return 0


def _first_variable(guest: Guest, slot: int, second: int) -> int:
    """`_search` from the first variable, with the result remembered in `slot` until the variables move."""
    remembered = guest.found_variables[slot] - guest.variables_stamp
    if remembered > 0:
        return remembered
    address = _search(guest, guest.word(VARS), second)
    guest.found_variables[slot] = guest.variables_stamp + address
    return address


def _search(guest: Guest, address: int, second: int) -> int:
    """The next variable of `guest.kind`, or 0. A long name must have the five bits `second` in its second
    letter; for a short name `second` is -1."""
    while first := guest.peek(address) & 0x7F:
        if first == guest.kind and (second < 0 or guest.peek(address + 1) & 0x1F == second):
            return address
        address = next_one(guest, address)
    return 0


def next_one(guest: Guest, address: int) -> int:
    """The address of the variable after the one at `address`."""
    first = guest.peek(address)
    if not first & SIMPLE_NUMBER:
        following = address + 3 + guest.word(address + 1)
    elif first & SHORT_NAME:
        following = address + (19 if first & ARRAY_OR_LOOP else 6)
    else:
        following = address + 1
        while following < guest.end and guest.peek(following) < 0x80:
            following += 1
        following += 6
    guest.require(first >= 0x40 and following < guest.word(E_LINE) and not guest.barred[NEXT_ONE])
    return following


def _match_long_name(guest: Guest, address: int) -> int:
    """The address of this variable's last letter, if it has the name that has been read; otherwise 0."""
    source = guest.rest_of_name
    while address < guest.end and source < guest.end:
        char = guest.peek(source)
        source += 1
        if char != ord(" "):
            address += 1
            if guest.peek(address) != char | 0x20:
                ends_here = guest.peek(address) == char | 0xA0 and not is_letter_or_digit(guest.peek(source))
                return address if ends_here else 0
    guest.decline()
    return 0


def function_argument(guest: Guest) -> int:
    """Where DEF FN holds the value of the name that has been read; 0 if that is no argument of it."""
    address = guest.word(DEFADD)
    if address <= 0xFF or not guest.kind & SHORT_NAME:
        return 0
    guest.enter(STK_F_ARG)
    guest.require_own(address, 1)
    while guest.peek(address) != ord(")"):
        kind = guest.peek(address) | SIMPLE_NUMBER | SHORT_NAME
        if guest.peek(address + 1) != NUMBER_MARK:
            kind &= ~SIMPLE_NUMBER
            address = program.fn_skpovr(guest, address)
        if kind == guest.kind:
            return address + 2
        address = program.fn_skpovr(guest, address + 6)
        if guest.peek(address) != ord(")"):
            address = program.fn_skpovr(guest, address)
            guest.require(guest.peek(address) != ord(")"))
    return 0


# Subscripts


def element(guest: Guest, array: int) -> int:
    """STK-VAR for an array of numbers: the address of the byte before the element."""
    guest.enter(STK_VAR)
    dimensions = guest.peek(array + 3)
    guest.require(guest.peek(array) & ARRAY_OR_LOOP != 0 and dimensions > 0)
    index = _subscripts(guest, array + 4, dimensions)
    guest.separator(ord(")"))
    address = array + 3 + 2 * dimensions + 5 * index
    guest.require(address + 3 <= array + guest.word(array + 1))  # a POKE may have changed a limit
    return address


def stack_string_variable(guest: Guest, variable: int) -> None:
    """STK-VAR for a string or an array of characters, with any subscripts and slices."""
    guest.enter(STK_VAR)
    dimensions = guest.peek(variable + 3)
    if not guest.peek(variable) & ARRAY_OR_LOOP:
        strings.stk_sto(guest, 1, variable + 3, guest.word(variable + 1))
    elif dimensions == 1:
        _stack_row(guest, variable, variable + 6, guest.word(variable + 4))
    else:
        guest.require(dimensions > 0 and guest.get_char() == ord("("))
        index = _subscripts(guest, variable + 4, dimensions - 1)
        length = guest.word(variable + 2 + 2 * dimensions)
        _stack_row(guest, variable, variable + 4 + 2 * dimensions + times(guest, index, length), length)
        if guest.get_char() == ord(","):
            strings.slicing(guest)
        guest.separator(ord(")"))
    slice_while_bracketed(guest)


def _stack_row(guest: Guest, array: int, start: int, length: int) -> None:
    guest.require(start + length <= array + 3 + guest.word(array + 1))  # a POKE may have changed a limit
    strings.stk_sto(guest, 0, start, length)


def slice_while_bracketed(guest: Guest) -> None:
    while guest.get_char() == ord("("):
        strings.slicing(guest)
        guest.next_char()


def _subscripts(guest: Guest, limits: int, count: int) -> int:
    """The number of the element, from 0. CH-ADD goes from the opening bracket to after the last one."""
    index = 0
    for dimension in range(count):
        guest.require(dimension == 0 or guest.get_char() == ord(","))
        guest.next_char()
        limit = guest.word(limits + 2 * dimension)
        subscript = expressions.int_exp(guest)
        guest.require(1 <= subscript <= limit)
        index = times(guest, index, limit) + subscript - 1
    return index


def times(guest: Guest, first: int, second: int) -> int:
    """Multiply two sizes or indexes, whose product must fit in 16 bits."""
    guest.enter(GET_HL_DE)
    guest.require(min(first, second) <= 0xFF and first * second <= 0xFFFF)
    return first * second
