# cython: infer_types=True
# ruff: noqa: F403, F405
"""Searching the program for lines, statements and keywords.

Loops, jumps and FN make the same searches again and again, so their results are remembered. A search costs
the guest the same time whether it was remembered or not.
"""

from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def line_number(guest: Guest, address: int) -> int:
    return guest.peek(address) << 8 | guest.peek(address + 1)


def line_addr(guest: Guest, line: int) -> int:
    """Where that line starts, or else the first one after it."""
    guest.enter(LINE_ADDR)
    guest.work += SEARCH_TSTATES
    group = line >> LINE_GROUP_BITS
    guest.require(0 <= group < LINE_GROUPS)
    while guest.line_groups_known <= group:
        known = guest.line_groups_known
        start = guest.line_groups[known - 1] if known else guest.word(PROG)
        guest.line_groups[known] = _first_line_from(guest, start, known << LINE_GROUP_BITS)
        guest.line_groups_known += 1
    return _first_line_from(guest, guest.line_groups[group], line)


def _first_line_from(guest: Guest, address: int, line: int) -> int:
    while line_number(guest, address) < line:
        address += 4 + guest.word(address + 2)
        guest.require(not guest.barred[NEXT_ONE] and address <= guest.word(VARS))
    return address


def skip_to_statement(guest: Guest, before_text: int, statement: int) -> None:
    """Move CH-ADD from the start of a line to the separator before one of its statements."""
    work = guest.work
    key = before_text << 8 | statement
    guest.ch_add = _recall(guest, key)
    if not guest.ch_add:
        guest.statements_left = statement
        each_stmt(guest, before_text, 0)
        guest.require(guest.statements_left == 0)
        if guest.ch_add < guest.word(VARS):  # a direct command moves with the variables
            _remember(guest, key, guest.ch_add)
    guest.work = work + SEARCH_TSTATES


def find_def_fn(guest: Guest, letter: int, after_letter: int) -> int:
    """The address after the opening bracket of a function's definition. Moves CH-ADD, and sets NEWPPC."""
    work = guest.work
    key = letter << 8 | after_letter  # below any of `skip_to_statement`'s keys
    found = _recall(guest, key)
    if not found:
        parameters = _search_for_def_fn(guest, letter, after_letter)
        guest.require(parameters < guest.word(VARS))
        found = guest.word(NEWPPC) << 16 | parameters
        _remember(guest, key, found)
    guest.set_word(NEWPPC, found >> 16)
    guest.work = work + 2 * SEARCH_TSTATES
    return found & 0xFFFF


def _search_for_def_fn(guest: Guest, letter: int, after_letter: int) -> int:
    address = guest.word(PROG) - 1
    guest.require(guest.peek(address) != ord(":"))  # or LOOK-PROG might not set NEWPPC
    while True:
        guest.statements_left = 0
        look_prog(guest, address, TK_DEF_FN)
        name = fn_skpovr(guest, guest.ch_add)
        if guest.peek(name) & 0xDF == letter and guest.peek(fn_skpovr(guest, name)) == after_letter:
            break
        guest.statements_left = 2
        each_stmt(guest, guest.ch_add - 1, 0)
        address = guest.ch_add
    bracket = fn_skpovr(guest, fn_skpovr(guest, name) if after_letter == ord("$") else name)
    return fn_skpovr(guest, bracket)


def _recall(guest: Guest, key: int) -> int:
    """The result that was remembered under `key`, or 0."""
    slot = _slot(key)
    return guest.search_results[slot] if guest.search_keys[slot] == guest.program_stamp + key else 0


def _remember(guest: Guest, key: int, result: int) -> None:
    guest.search_keys[_slot(key)] = guest.program_stamp + key
    guest.search_results[_slot(key)] = result


def _slot(key: int) -> int:
    return (key + (key >> 8)) & (SEARCH_SLOTS - 1)


def fn_skpovr(guest: Guest, address: int) -> int:
    """The address of the next character that is not a space or a control code."""
    guest.enter(STK_F_ARG)
    address += 1
    while address < guest.end and guest.peek(address) <= ord(" "):
        address += 1
    guest.require(address < guest.end)
    return address


def each_stmt(guest: Guest, address: int, token: int) -> int:
    """Move CH-ADD on from `address`, to a statement that starts with `token`, to the separator at which
    `statements_left` runs out, or to the end of the line. Says which."""
    guest.enter(EACH_STMT)
    guest.ch_add = address
    while True:
        guest.statements_left = guest.statements_left - 1 & 0xFF
        if guest.statements_left == 0:
            return AT_STATEMENT
        if guest.next_char() == token:
            return AT_TOKEN
        if _skip_statement(guest) == ENTER:
            guest.statements_left = guest.statements_left - 1 & 0xFF
            return AT_LINE_END


def _skip_statement(guest: Guest) -> int:
    """Move CH-ADD to the colon, THEN or ENTER that ends this statement, and return that."""
    address = guest.ch_add
    quoted = False
    char = ENTER
    while address < guest.end:
        char = guest.peek(address)
        if char == NUMBER_MARK:
            address += 6
            char = guest.peek(address)
        if char == ord('"'):
            quoted = not quoted
        elif char == ENTER or (char in (ord(":"), TK_THEN) and not quoted):
            break
        address += 1
    guest.require(address < guest.end)
    guest.work += address - guest.ch_add
    guest.ch_add = address
    return char


def look_prog(guest: Guest, address: int, token: int) -> None:
    """Move CH-ADD to the next statement that starts with `token`, from the end of one at `address`."""
    guest.enter(LOOK_PROG)
    guest.require(address >= AFTER_SYSTEM_VARIABLES)
    ending = AT_LINE_END
    if guest.peek(address) == ord(":"):
        ending = each_stmt(guest, address, token)
        address = guest.ch_add
    while ending == AT_LINE_END:
        guest.require(guest.peek(address + 1) < 0x40)
        guest.set_word(NEWPPC, line_number(guest, address + 1))
        guest.line_last = address + 4 + guest.word(address + 3)
        guest.statements_left = 0
        ending = each_stmt(guest, address + 4, token)
        address = guest.ch_add
    guest.require(ending == AT_TOKEN)
