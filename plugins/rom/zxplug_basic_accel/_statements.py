# cython: infer_types=True
# ruff: noqa: F403, F405
"""Running a statement. Each one's routine starts with CH-ADD past its keyword."""

from zxplug_basic_accel import _assignment as assignment
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _graphics as graphics
from zxplug_basic_accel import _loops as loops
from zxplug_basic_accel import _printing as printing
from zxplug_basic_accel import _program as program
from zxplug_basic_accel import _screen as screen
from zxplug_basic_accel import _variables as variables
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def statement(guest: Guest, t_addr: int) -> int:
    """Run the statement at CH-ADD, and return the place in the statement loop at which the ROM would go on.

    `t_addr` is where the ROM would have got to in its syntax table.
    """
    guest.enter(STMT_L_1)
    guest.end = guest.word(WORKSP)
    guest.set_word(STKBOT, guest.end)
    guest.set_word(MEM, MEMBOT)
    count = guest.peek(SUBPPC) + 1 & 0xFF
    guest.require(count < 0x80)
    guest.poke(SUBPPC, count)
    guest.set_word(T_ADDR, t_addr)
    token = guest.get_char()
    guest.next_char()
    if token == TK_LET:
        assignment.find_destination(guest)
        guest.separator(ord("="))
        assignment.val_fet(guest)
    elif token == TK_IF:
        return _if(guest)
    elif token == TK_NEXT:
        loops.next_statement(guest)
    elif token == TK_GO_TO:
        expressions.expect_number(guest)
        _go_to(guest, GO_TO >> 8)
    elif token == TK_PRINT:
        printing.print_statement(guest)
    elif token == TK_GO_SUB:
        _go_sub(guest)
    elif token == TK_RETURN:
        _return(guest)
    elif token == TK_FOR:
        loops.for_statement(guest)
    elif token == TK_REM:
        guest.enter(REM)
        return LINE_END
    else:
        _rarer_statement(guest, token)
    return STMT_RET


def calls_machine_code(guest: Guest) -> bool:
    """Whether the statement at CH-ADD is plainly one like `RANDOMIZE USR 40000` or `LET a=USR start`."""
    token, address = guest.peek(guest.ch_add), guest.ch_add + 1
    if token == TK_LET:
        address = _after_name(guest, address)
        if guest.peek(address) != ord("="):
            return False
        address += 1
    elif token not in (TK_RANDOMIZE, TK_PRINT):
        return False
    after = guest.peek(_after_name(guest, address + 1))
    return guest.peek(address) == TK_USR and after in (NUMBER_MARK, ENTER, ord(":"))


def _after_name(guest: Guest, address: int) -> int:
    while address < guest.end and variables.is_letter_or_digit(guest.peek(address)):
        address += 1
    return address


def _rarer_statement(guest: Guest, token: int) -> None:
    if token == TK_POKE:
        _poke(guest)
    elif token == TK_PLOT:
        graphics.class_09(guest)
        graphics.plot(guest)
    elif token == TK_DRAW:
        graphics.class_09(guest)
        graphics.draw(guest)
    elif token == TK_CIRCLE:
        graphics.class_09(guest)
        graphics.circle(guest)
    elif token == TK_READ:
        _read(guest)
    elif token in (TK_DATA, TK_DEF_FN):
        guest.enter(DATA if token == TK_DATA else DEF_FN)
        _pass_by(guest, token)
    elif token == TK_RESTORE:
        guest.enter(RESTORE)
        guest.set_word(DATADD, program.line_addr(guest, _fetch_num(guest, RESTORE >> 8)) - 1)
    elif token == TK_RANDOMIZE:
        guest.enter(RANDOMIZE)
        guest.set_word(SEED, _fetch_num(guest, RANDOMIZE >> 8) or guest.word(FRAMES))
    elif token == TK_DIM:
        assignment.dim(guest)
    elif token == TK_CLS:
        screen.cls(guest)
    else:
        printing.permanent_colour(guest, token)


def _fetch_num(guest: Guest, b: int) -> int:
    """Evaluate a whole number that may be left out, and is then 0."""
    guest.enter(FETCH_NUM)
    if guest.get_char() in (ENTER, ord(":")):
        calculator.operate(guest, OP_STK_ZERO)
    else:
        expressions.expect_number(guest)
    return calculator.find_int2(guest, b)


def _poke(guest: Guest) -> None:
    guest.enter(POKE)
    expressions.expect_two_numbers(guest)
    value = calculator.fp_to_a(guest, POKE >> 8)
    guest.require(not value & OVERFLOW)
    address = calculator.find_int2(guest, 0)
    guest.require_steady(address, 1)
    guest.require(address < guest.ram_top)
    if address < ROM_SIZE:
        return
    if SYSTEM_VARIABLES <= address < guest.end:
        guest.forget_searches()
    guest.store_variables()
    guest.poke(address, -value if value & NEGATIVE else value)
    guest.load_variables()
    guest.require(guest.is_running())
    guest.reach(guest.end)


# Jumps


def _if(guest: Guest) -> int:
    guest.enter(IF_CMD)
    expressions.expect_number(guest)
    guest.separator(TK_THEN)
    calculator.begin_literal(guest, OP_DELETE)
    guest.end -= 5
    holds = guest.number(guest.end) >> 8 != 0  # TEST-ZERO does not look at the last byte
    if guest.in_editor_rom:
        guest.set_word(TARGET, TEST_ZERO)
        guest.set_word(RETADDR, guest.after_test_zero)
    else:
        guest.poke(BREG, STMT_RET >> 8)  # the ROM has dropped that address into BC
    return STMT_L_1 if holds else LINE_END


def _go_to(guest: Guest, b: int) -> None:
    guest.enter(GO_TO)
    line = calculator.find_int2(guest, b)
    guest.require(line < 0xF000)
    _go_to_2(guest, line, 0)


def _go_to_2(guest: Guest, line: int, statement: int) -> None:
    guest.enter(GO_TO_2)
    guest.set_word(NEWPPC, line)
    guest.poke(NSPPC, statement)


def _go_sub(guest: Guest) -> None:
    """Put the line and statement on the machine stack, under the address to which errors lead, and jump."""
    guest.enter(GO_SUB)
    expressions.expect_number(guest)
    guest.popped_to = guest.sp + 2
    _move_error_address(guest, guest.sp - 3)
    guest.set_word(guest.sp + 2, guest.word(PPC))
    guest.poke(guest.sp + 4, guest.peek(SUBPPC) + 1)
    _go_to(guest, guest.peek(PPC + 1))


def _return(guest: Guest) -> None:
    guest.enter(RETURN)
    line = guest.word(guest.sp + 2)
    guest.require(line >> 8 != END_OF_GO_SUBS)
    _go_to_2(guest, line, guest.peek(guest.sp + 4))
    _move_error_address(guest, guest.sp + 3)
    guest.popped_to = guest.sp - 2


def _move_error_address(guest: Guest, sp: int) -> None:
    if sp >> 8 != guest.sp >> 8:  # the stack may be leaving the pages that were copied for it
        guest.reach(sp)
    guest.set_word(sp, guest.word(guest.sp))
    guest.set_word(ERR_SP, sp)
    guest.sp = sp


# DATA


def _read(guest: Guest) -> None:
    guest.enter(READ)
    while True:
        assignment.find_destination(guest)
        guest.get_char()
        guest.set_word(X_PTR, guest.ch_add)
        guest.ch_add = guest.word(DATADD)
        guest.require_own(guest.ch_add, 1)
        if guest.peek(guest.ch_add) != ord(","):
            # The ROM counts statements down from a leftover: zero, or the high byte of an address in RAM.
            guest.statements_left = SYSTEM_VARIABLES >> 8
            program.look_prog(guest, guest.ch_add, TK_DATA)
        guest.ch_add += 1
        assignment.val_fet(guest)
        guest.get_char()
        guest.set_word(DATADD, guest.ch_add)
        guest.ch_add = guest.word(X_PTR)
        guest.poke(X_PTR + 1, 0)
        if guest.get_char() != ord(","):
            break
        guest.next_char()


def _pass_by(guest: Guest, token: int) -> None:
    """Move CH-ADD to the end of a DATA or DEF FN statement."""
    address = guest.ch_add
    while guest.peek(address) != token:  # it has just been read
        address -= 1
    guest.statements_left = 2
    program.each_stmt(guest, address - 1, 0)
