# cython: infer_types=True
# ruff: noqa: F403, F405
"""The way from the end of one statement to the start of the next."""

from zxplug_basic_accel import _program as program
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def find_next_statement(guest: Guest, place: int) -> None:
    """Go from STMT-RET or LINE-END to STMT-L-1."""
    if place == LINE_END:
        _line_end(guest)
    else:
        guest.enter(STMT_RET)
        if guest.peek(NSPPC) & 0x80:  # no jump has been asked for
            _stmt_next(guest)
        elif guest.peek(NEWPPC + 1) & 0x80:
            _line_run(guest)
        else:
            _line_new(guest)
    guest.enter(STMT_LOOP)
    guest.next_char()
    if guest.in_editor_rom:  # it has called NEXT-CHAR in the other ROM, from its own RST 20
        guest.set_word(TARGET, NEXT_CHAR)
        guest.set_word(RETADDR, NEXT_CHAR + 3)
    if place == STMT_RET:  # the ROM tests BREAK first; here it is last, as a read cannot be taken back
        guest.require(not guest.ports.rom_must_test_break(guest.work))


def _stmt_next(guest: Guest) -> None:
    guest.enter(STMT_NEXT)
    char = guest.get_char()
    if char == ENTER:
        _line_end(guest)
    else:
        guest.require(char == ord(":"))


def _line_end(guest: Guest) -> None:
    guest.enter(LINE_END)
    _line_use(guest, guest.word(NXTLIN), 1)


def _line_new(guest: Guest) -> None:
    """Jump to the line and statement in NEWPPC and NSPPC."""
    guest.enter(LINE_NEW)
    line, statement = guest.word(NEWPPC), guest.peek(NSPPC)
    address = program.line_addr(guest, line)
    guest.require(statement == 0 or program.line_number(guest, address) == line)
    _line_use(guest, address, max(1, statement))


def _line_run(guest: Guest) -> None:
    """Go back into a direct command."""
    guest.enter(LINE_RUN)
    guest.set_word(PPC, 0xFFFE)
    _next_line(guest, guest.word(E_LINE) - 1, guest.word(WORKSP) - 1, guest.peek(NSPPC))


def _line_use(guest: Guest, address: int, statement: int) -> None:
    guest.enter(LINE_USE)
    guest.require(AFTER_SYSTEM_VARIABLES <= address < guest.ceiling - 4)
    guest.reach(address)
    guest.require(guest.peek(address) < 0x40)  # or else the program has ended
    guest.set_word(PPC, guest.peek(address) << 8 | guest.peek(address + 1))
    _next_line(guest, address + 3, address + 4 + guest.word(address + 2), statement)


def _next_line(guest: Guest, before_text: int, following: int, statement: int) -> None:
    guest.enter(NEXT_LINE)
    guest.set_word(NXTLIN, following)
    guest.ch_add = before_text
    guest.poke(NSPPC, 0xFF)
    guest.poke(SUBPPC, statement - 1)
    if statement != 1:
        program.skip_to_statement(guest, before_text, statement)
        _stmt_next(guest)
