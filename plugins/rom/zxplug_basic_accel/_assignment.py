# cython: infer_types=True
# ruff: noqa: F403, F405
"""Giving variables their values: LET and DIM, and the parts that FOR and READ share with LET."""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def find_destination(guest: Guest) -> int:
    """CLASS-01: set DEST, STRLEN and FLAGX for the variable at CH-ADD. Returns its kind."""
    guest.enter(CLASS_01)
    variables.read_name(guest)
    guest.require(not variables.function_argument(guest))
    kind = guest.kind
    address = variables.look_vars(guest)
    flagx = 0
    # Only a string has a length. Otherwise STRLEN gets what is left in BC, which FOR goes on to read.
    strlen = kind << 9 | kind
    if not address:
        char = guest.get_char()
        guest.require(char != ord("("))
        flagx = NEW_VARIABLE
        strlen |= (SIMPLE_NUMBER << 1 | (1 if char < ord("(") else 0)) << 8
        address = guest.name
    elif not guest.numeric:
        guest.poke(FLAGX, 0)
        variables.stack_string_variable(guest, address)
        strings.stk_fetch(guest)
        flagx, address, strlen = guest.flag, guest.start, guest.length
    elif not kind & SIMPLE_NUMBER:
        guest.poke(FLAGX, 0)
        strlen = address + 3 + 2 * guest.peek(address + 3)
        address = variables.element(guest, address)
    guest.poke(FLAGX, flagx)
    guest.set_word(STRLEN, strlen)
    guest.set_word(DEST, address)
    return kind


def val_fet(guest: Guest) -> None:
    """Evaluate the expression at CH-ADD, and assign it."""
    guest.enter(VAL_FET_1)
    numeric = guest.numeric
    expressions.scanning(guest)
    guest.require(guest.numeric == numeric)
    if numeric:
        let_number(guest)
    else:
        _let_string(guest)


def let_number(guest: Guest) -> int:
    """Assign the last value to the variable at DEST, making it if it is new. Returns the value's address."""
    guest.enter(LET)
    value = _new_number(guest) if guest.peek(FLAGX) & NEW_VARIABLE else guest.word(DEST) + 1
    guest.require(guest.word(VARS) < value <= guest.word(E_LINE) - 6)
    guest.poke(BREG, 0)
    calculator.begin_literal(guest, OP_DELETE)
    guest.end -= 5
    guest.copy_number(guest.end, value)
    return value


def _new_number(guest: Guest) -> int:
    """Add a numeric variable, named by the text at DEST. Returns the address of its value."""
    letters = _letters_in_name(guest)
    place = guest.word(E_LINE) - 1
    areas.make_room(guest, place, letters + 5)
    source = guest.word(DEST)
    guest.poke(place, (guest.peek(source) ^ (0xC0 if letters > 1 else 0)) | 0x20)
    for index in range(1, letters):
        source += 1
        while guest.peek(source) == ord(" "):
            source += 1
        guest.poke(place + index, guest.peek(source) | (0xA0 if index == letters - 1 else 0x20))
    return place + letters


def _letters_in_name(guest: Guest) -> int:
    address = guest.word(DEST)
    letters = 0
    while address < guest.end and (
        guest.peek(address) == ord(" ") or variables.is_letter_or_digit(guest.peek(address))
    ):
        letters += 0 if guest.peek(address) == ord(" ") else 1
        address += 1
    # The ROM miscounts a name with control codes in it, or more letters than a byte can count.
    after = guest.peek(address)
    guest.require((after == ENTER or after > ord(" ")) and after != ord("$") and 0 < letters < 250)
    return letters


def _let_string(guest: Guest) -> None:
    guest.enter(LET)
    old, length = guest.word(DEST), guest.word(STRLEN)
    if guest.peek(FLAGX) & NEW_VARIABLE:
        after = old + 1
        while guest.peek(after) == ord(" "):
            after += 1
        guest.require(guest.peek(after) == ord("$"))
        _l_string(guest, guest.peek(old) & 0xDF)
    elif guest.peek(FLAGX) & WHOLE_STRING:
        _l_string(guest, guest.peek(old - 3))
        areas.reclaim(guest, old - 3, length + 3)
    elif length:
        padded = areas.bc_spaces(guest, length)
        guest.fill(padded, length + 1, ord(" "))
        strings.stk_fetch(guest)
        areas.move(guest, guest.start, padded, min(guest.length, length))
        areas.move(guest, padded, old, length)


def _l_string(guest: Guest, letter: int) -> None:
    """Add the last string to the variables."""
    strings.stk_fetch(guest)
    guest.set_word(DEST, guest.start + guest.length - 1)  # so that it follows the string if that moves
    place = guest.word(E_LINE) - 1
    areas.make_room(guest, place, guest.length + 3)
    areas.move_up(guest, guest.word(DEST) + 1 - guest.length, place + 3, guest.length)
    guest.set_word(place + 1, guest.length)
    guest.poke(place, letter)


def dim(guest: Guest) -> None:
    guest.enter(DIM)
    variables.read_name(guest)
    guest.require(not guest.kind & SIMPLE_NUMBER and guest.get_char() == ord("("))
    guest.require(not variables.function_argument(guest))
    kind = guest.kind
    old = variables.look_vars(guest)
    if old:
        areas.reclaim(guest, old, variables.next_one(guest, old) - old)
    _dim_from(guest, kind, 0, 1 if kind & SHORT_NAME else 5)


def _dim_from(guest: Guest, kind: int, dimension: int, size: int) -> int:
    """Read this dimension and the rest, then make the array. Returns its address."""
    guest.next_char()
    expressions.descend(guest)
    limit = expressions.int_exp(guest)
    guest.require(1 <= limit <= 0xFF00)
    size = variables.times(guest, size, limit)
    if guest.get_char() == ord(","):
        array = _dim_from(guest, kind, dimension + 1, size)
    else:
        guest.separator(ord(")"))
        array = guest.word(E_LINE) - 1
        heading = 6 + 2 * dimension
        areas.make_room(guest, array, heading + size)
        guest.poke(array, kind | ARRAY_OR_LOOP)
        guest.set_word(array + 1, heading + size - 3)
        guest.poke(array + 3, dimension + 1)
        guest.fill(array + heading, size, ord(" ") if kind & SHORT_NAME else 0)
        guest.work += size >> 2
    expressions.ascend(guest)
    guest.set_word(array + 4 + 2 * dimension, limit)
    return array
