# cython: infer_types=True
# ruff: noqa: F403, F405
"""FOR and NEXT. A loop's variable holds its value, limit and step, and then the place to loop back to."""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _assignment as assignment
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _program as program
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *
from zxplug_number.arithmetic import greater_0


def _class_04(guest: Guest) -> None:
    """Find the loop's variable, which must be a number with a one-letter name."""
    guest.require(assignment.find_destination(guest) >= SIMPLE_NUMBER | SHORT_NAME)


def for_statement(guest: Guest) -> None:
    guest.enter(FOR)
    _class_04(guest)
    guest.separator(ord("="))
    expressions.expect_number(guest)
    guest.separator(TK_TO)
    expressions.expect_number(guest)
    if guest.get_char() == TK_STEP:
        guest.next_char()
        expressions.expect_number(guest)
    else:
        calculator.operate(guest, OP_STK_ONE)
    calculator.calculate(guest, F_REORDER)
    value = assignment.let_number(guest)
    guest.set_word(MEM, value)
    if not guest.peek(value - 1) & ARRAY_OR_LOOP:
        guest.change(value - 1, ARRAY_OR_LOOP, ARRAY_OR_LOOP)
        areas.make_room(guest, value + 5, 13)
    calculator.operate(guest, OP_DELETE)
    calculator.operate(guest, OP_DELETE)
    guest.require(value + 18 < guest.word(E_LINE))
    areas.move(guest, guest.end, value + 5, 10)
    guest.set_word(value + 15, guest.word(PPC))
    guest.poke(value + 17, guest.peek(SUBPPC) + 1)
    if not _next_loop(guest, value):
        _skip_loop(guest)


def _next_loop(guest: Guest, value: int) -> bool:
    """Whether the value at that address is within its limit.

    This is the ROM's stream of literals, written out because every loop spends so much of its time in it.
    """
    guest.enter(NEXT_LOOP)
    guest.work += 9 * LITERAL_TSTATES
    number, limit = guest.number(value), guest.number(value + 5)
    counts_down = guest.peek(value + 11) >> 7
    if counts_down:
        excess = calculator.binary(guest, OP_SUBTRACT, limit, number)
    else:
        excess = calculator.binary(guest, OP_SUBTRACT, number, limit)
    # The stream leaves these past the end of the stack.
    guest.set_number(guest.end, greater_0(excess))
    guest.set_number(guest.end + 5, guest.operands.second)
    guest.set_number(guest.end + 10, counts_down << 16)
    return guest.peek(guest.end + 2) == 0


def _skip_loop(guest: Guest) -> None:
    """Go to the statement after the matching NEXT."""
    guest.set_word(NEWPPC, guest.word(PPC))
    guest.statements_left = -guest.peek(SUBPPC) & 0xFF
    while True:
        guest.line_last = guest.word(NXTLIN)
        program.look_prog(guest, guest.ch_add, TK_NEXT)
        guest.set_word(NXTLIN, guest.line_last)
        letter = guest.next_char()
        guest.next_char()
        if letter | 0x20 == guest.peek(STRLEN):
            break
    guest.poke(NSPPC, 1 - guest.statements_left)


def next_statement(guest: Guest) -> None:
    guest.enter(NEXT)
    _class_04(guest)
    value = guest.word(DEST) + 1
    guest.require(not guest.peek(FLAGX) & NEW_VARIABLE and guest.peek(value - 1) & ARRAY_OR_LOOP != 0)
    guest.set_word(MEM, value)
    guest.poke(BREG, NEXT >> 8)
    guest.require(value + 18 < guest.word(E_LINE) and not guest.barred_literals[OP_ST_MEM])
    guest.work += 5 * LITERAL_TSTATES
    total = calculator.binary(guest, OP_ADDITION, guest.number(value), guest.number(value + 10))
    guest.set_number(value, total)
    if _next_loop(guest, value):
        guest.enter(GO_TO_2)
        guest.set_word(NEWPPC, guest.word(value + 15))
        guest.poke(NSPPC, guest.peek(value + 17))
