# cython: infer_types=True
# ruff: noqa: F403, F405
"""Channels, colours, and characters on the screen.

As in the ROM, a `line` counts down from 24 at the top, and a `column` from 33 at the left.
"""

from zxplug_basic_accel import _areas as areas
from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _strings as strings
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def chan_open(guest: Guest, stream: int) -> None:
    """Make a stream's channel the current one."""
    guest.enter(CHAN_OPEN)
    offset = guest.word(SYSTEM_VARIABLES + (0x16 + 2 * stream & 0xFF))
    guest.require(offset != 0)
    chan_flag(guest, guest.word(CHANS) + offset - 1)


def chan_flag(guest: Guest, channel: int) -> int:
    """Make a channel the current one, and set the flags for its letter. Returns what the ROM leaves in A."""
    guest.enter(CHAN_FLAG)
    guest.require(AFTER_SYSTEM_VARIABLES <= channel <= guest.word(PROG) - 5)
    guest.set_word(CURCHL, channel)
    letter = guest.peek(channel + 4)
    guest.change(FLAGS2, CHANNEL_K, CHANNEL_K if letter == ord("K") else 0)
    if letter == ord("P"):
        guest.change(FLAGS, PRINTER, PRINTER)
        return letter
    if letter not in (ord("K"), ord("S")):
        return 0
    guest.change(TV_FLAG, LOWER_SCREEN, LOWER_SCREEN if letter == ord("K") else 0)
    guest.change(FLAGS, PRINTER | NEW_KEY if letter == ord("K") else PRINTER, 0)
    temps(guest)
    return guest.peek(P_FLAG)


def print_a(guest: Guest, char: int) -> None:
    """RST 10: send a character to the current channel."""
    guest.enter(PRINT_A_2)
    channel = guest.word(CURCHL)
    guest.require(AFTER_SYSTEM_VARIABLES <= channel <= guest.word(PROG) - 5)
    routine = guest.word(channel)
    if routine == ADD_CHAR:
        _add_char(guest, char)
    elif routine == PRINT_OUT:
        _print_out(guest, char)
    elif routine == PO_TV_2:
        guest.enter(PO_TV_2)
        guest.poke(TVDATA + 1, char)
        guest.set_word(channel, PO_CONT)
    else:
        guest.require(routine == PO_CONT)
        guest.set_word(channel, PRINT_OUT)
        _po_cont(guest, guest.peek(TVDATA), guest.peek(TVDATA + 1), char)


def _add_char(guest: Guest, char: int) -> None:
    """Insert a character at K-CUR, as the channel that STR$ uses does."""
    guest.enter(ADD_CHAR)
    guest.change(MODE, 1, 0)
    place = guest.word(K_CUR)
    areas.make_room(guest, place, 1)
    guest.poke(place, char)
    guest.set_word(K_CUR, place + 1)


def _print_out(guest: Guest, char: int) -> None:
    """Print a character or control code on the screen."""
    guest.enter(PRINT_OUT)
    guest.require(not guest.peek(FLAGS) & PRINTER and char != CURSOR_RIGHT)
    if char >= ord(" "):
        _po_any(guest, char)
    elif INK_CONTROL <= char <= TAB_CONTROL:
        guest.enter(PO_TV_2)
        guest.poke(TVDATA, char)
        guest.set_word(guest.word(CURCHL), PO_TV_2 if char >= AT_CONTROL else PO_CONT)
    elif char == ENTER:
        guest.enter(PO_ENTER)
        _cl_set(guest, _po_scr(guest, _line(guest), 33) - 1 & 0xFF, 33)
    elif char == COMMA_CONTROL:
        _po_fill(guest, _column(guest) - 2 & 16)
    elif char == BACKSPACE:
        _po_back(guest)
    else:
        _po_any(guest, ord("?"))


def _po_back(guest: Guest) -> None:
    guest.enter(PO_BACK_1)
    line, column = _line(guest), _column(guest) + 1 & 0xFF
    if column != 34:
        _cl_set(guest, line, column)
    elif line == 23:  # the ROM means 24, the top
        _cl_set(guest, line, 33)
    else:
        _cl_set(guest, line + 1 & 0xFF, 2)


def _po_cont(guest: Guest, control: int, first: int, last: int) -> None:
    """Obey a control code, now that its operands have come."""
    guest.enter(PO_CONT)
    guest.require(not guest.peek(FLAGS) & PRINTER)
    if control < AT_CONTROL:
        _co_temp_5(guest, control, last)
    elif control > AT_CONTROL:
        _po_fill(guest, first)
    else:
        guest.require(first <= 22 and last <= 31)
        if _in_lower_screen(guest):
            _po_scr(guest, 24 - first, 33 - last)
        else:
            guest.require(23 - first >= guest.peek(DF_SZ))
            _cl_set(guest, 24 - first, 33 - last)


def _po_fill(guest: Guest, tab: int) -> None:
    """Print spaces as far as the column `tab`."""
    guest.enter(PO_FILL)
    for _ in range(tab + _column(guest) - 1 & 31):
        print_a(guest, ord(" "))


def _po_any(guest: Guest, char: int) -> None:
    """Print an ordinary character, a block graphic or a user-defined graphic."""
    guest.enter(PO_ANY)
    if FIRST_BLOCK <= char < FIRST_UDG:
        glyph = MEMBOT
        guest.fill(glyph, 4, (0x0F if char & 1 else 0) | (0xF0 if char & 2 else 0))
        guest.fill(glyph + 4, 4, (0x0F if char & 4 else 0) | (0xF0 if char & 8 else 0))
    else:
        guest.require(char < (TK_SPECTRUM if guest.in_editor_rom else TK_RND))
        glyph = (
            guest.word(CHARS) + 8 * char if char < FIRST_BLOCK else guest.word(UDG) + 8 * (char - FIRST_UDG)
        )
        glyph &= 0xFFFF
        if glyph + 8 > ROM_SIZE:
            guest.require_steady(glyph, 8)
            guest.require(glyph + 8 <= SYSTEM_VARIABLES or glyph >= AFTER_SYSTEM_VARIABLES)
        guest.change(FLAGS, NO_LEADING_SPACE, NO_LEADING_SPACE if char == ord(" ") else 0)
    _pr_all(guest, glyph)


def _pr_all(guest: Guest, glyph: int) -> None:
    """Draw the eight bytes at `glyph` at the print position, and move that on."""
    line, column = _line(guest), _column(guest)
    if column == 1:
        line, column = line - 1 & 0xFF, 33
    if column == 33:
        line = _po_scr(guest, line, column)
    cell = guest.word(DF_CCL if _in_lower_screen(guest) else DF_CC)
    guest.require(DISPLAY_FILE <= cell < ATTRIBUTES - 0x700)
    kept = 0xFF if guest.peek(P_FLAG) & OVER else 0
    inverted = 0xFF if guest.peek(P_FLAG) & INVERSE else 0
    for row in range(8):
        address = cell + 256 * row
        guest.poke(address, guest.peek(address) & kept ^ guest.peek(glyph + row) ^ inverted)
    guest.work += 8 * ROUTINE_TSTATES
    po_attr(guest, cell + 0x700)
    _po_store(guest, line, column - 1, cell + 1)


def po_attr(guest: Guest, pixels: int) -> None:
    """Give the temporary colours to the cell that has that byte of the display file."""
    guest.enter(PO_ATTR)
    address = ATTRIBUTES | pixels >> 3 & 0x300 | pixels & 0xFF
    kept = guest.peek(MASK_T)
    colours = guest.peek(address) & kept | guest.peek(ATTR_T) & ~kept
    if guest.peek(P_FLAG) & PAPER_9:
        colours = colours & 0xC7 | (0 if colours & 0x04 else 0x38)
    if guest.peek(P_FLAG) & INK_9:
        colours = colours & 0xF8 | (0 if colours & 0x20 else 0x07)
    guest.poke(address, colours)


# The print position


def _in_lower_screen(guest: Guest) -> bool:
    return guest.peek(TV_FLAG) & LOWER_SCREEN != 0


def _column(guest: Guest) -> int:
    return guest.peek(S_POSNL if _in_lower_screen(guest) else S_POSN)


def _line(guest: Guest) -> int:
    return guest.peek((S_POSNL if _in_lower_screen(guest) else S_POSN) + 1)


def _po_store(guest: Guest, line: int, column: int, cell: int) -> None:
    """Store the print position of the part of the screen that is in use."""
    position = line << 8 | column & 0xFF
    if _in_lower_screen(guest):
        guest.set_word(S_POSNL, position)
        guest.set_word(ECHO_E, position)
        guest.set_word(DF_CCL, cell)
    else:
        guest.set_word(S_POSN, position)
        guest.set_word(DF_CC, cell)


def _cl_set(guest: Guest, line: int, column: int) -> None:
    """Move the print position."""
    guest.enter(CL_SET)
    on_screen = line + guest.peek(DF_SZ) - 24 if _in_lower_screen(guest) else line
    _po_store(guest, line, column, _cl_addr(guest, on_screen) + (33 - column & 0xFF))


def _cl_addr(guest: Guest, line: int) -> int:
    """The address of a line's first pixels."""
    return DISPLAY_FILE | (24 - line & 0x18) << 8 | (24 - line & 7) << 5


def _attributes(guest: Guest, line: int) -> int:
    """The address of a line's first attribute."""
    return ATTRIBUTES + 32 * (24 - line)


# Scrolling and clearing


def _po_scr(guest: Guest, line: int, column: int) -> int:
    """Move to a line, scrolling if it is off the bottom. Returns the line that it then is."""
    guest.enter(PO_SCR)
    lower_lines = guest.peek(DF_SZ)
    if _in_lower_screen(guest):
        guest.require(line >= 2 and 24 < line + lower_lines <= 0xFF)  # else the lower screen must grow
    elif line <= lower_lines:
        guest.require(line == lower_lines < 24 and not guest.peek(TV_FLAG) & AUTOMATIC_LISTING)
        guest.require(guest.peek(SCR_CT) != 1)  # time to ask "scroll?"
        guest.poke(SCR_CT, guest.peek(SCR_CT) - 1)
        _cl_sc_all(guest)
        line += 1
        upper, lower = guest.peek(_attributes(guest, 1)), guest.peek(_attributes(guest, line))
        guest.fill(_attributes(guest, line), 32, upper)
        guest.fill(_attributes(guest, 1), 32, lower)
    _cl_set(guest, line, column)
    return line


def _cl_sc_all(guest: Guest) -> None:
    """Scroll the whole screen up a line."""
    guest.enter(CL_SC_ALL)
    for line in range(23, 0, -1):
        source, target = _cl_addr(guest, line), _cl_addr(guest, line + 1)
        for row in range(8):
            guest.copy(source + 256 * row, target + 256 * row, 32)
    guest.copy(_attributes(guest, 23), ATTRIBUTES, 23 * 32)
    guest.work += 23 * 72
    _cl_line(guest, 1)


def _cl_line(guest: Guest, lines: int) -> None:
    """Clear that many lines at the bottom."""
    guest.enter(CL_LINE)
    for line in range(1, lines + 1):
        for row in range(8):
            guest.fill(_cl_addr(guest, line) + 256 * row, 32, 0)
    guest.fill(
        _attributes(guest, lines), 32 * lines, guest.peek(BORDCR if _in_lower_screen(guest) else ATTR_P)
    )
    guest.work += 72 * lines


def cls(guest: Guest) -> None:
    guest.enter(CLS)
    lower_lines = guest.peek(DF_SZ)
    guest.require(2 <= lower_lines <= 24)
    guest.set_word(COORDS, 0)
    guest.change(FLAGS2, SCREEN_USED, 0)
    _cl_chan(guest)
    chan_open(guest, -2)
    temps(guest)
    _cl_line(guest, 24)
    guest.set_word(guest.word(CURCHL), PRINT_OUT)
    guest.poke(SCR_CT, 1)
    guest.require(not guest.peek(FLAGS) & PRINTER)
    _cl_set(guest, 24, 33)

    guest.change(TV_FLAG, CLEAR_LOWER_SCREEN | LOWER_SCREEN, LOWER_SCREEN)
    temps(guest)
    _cl_line(guest, lower_lines)
    guest.fill(_attributes(guest, lower_lines), 32 * (lower_lines - 2), guest.peek(ATTR_P))
    guest.poke(DF_SZ, 2)
    _cl_chan(guest)


def _cl_chan(guest: Guest) -> None:
    """Open the lower screen's channel, and put its routines and print position back as they start."""
    chan_open(guest, -3)
    guest.require(not guest.peek(FLAGS) & PRINTER)
    guest.set_word(guest.word(CURCHL), PRINT_OUT)
    guest.set_word(guest.word(CURCHL) + 2, KEY_INPUT)
    _cl_set(guest, 23, 33)


# Colours


def temps(guest: Guest) -> None:
    """Make the permanent colours the temporary ones. P-FLAG has the former in its odd bits."""
    guest.enter(TEMPS)
    lower = _in_lower_screen(guest)
    guest.set_word(ATTR_T, guest.peek(BORDCR) if lower else guest.word(ATTR_P))
    guest.change(P_FLAG, 0x55, 0 if lower else guest.peek(P_FLAG) >> 1)


def colour_item(guest: Guest, token: int) -> None:
    """INK, PAPER and the rest, whose value is at CH-ADD, work by printing a control code."""
    guest.enter(CO_TEMP_4)
    expressions.expect_number(guest)
    value = calculator.find_int1(guest, 0)
    print_a(guest, token - TK_INK + INK_CONTROL)
    print_a(guest, value)


def _co_temp_5(guest: Guest, control: int, value: int) -> None:
    """Set a temporary colour. The value 8 keeps a cell's own colour, and 9 contrasts with its other one."""
    guest.enter(CO_TEMP_5)
    guest.require(control >= INK_CONTROL)
    if control <= PAPER_CONTROL:
        guest.require(value <= 9)
        mask = 0x07 if control == INK_CONTROL else 0x38
        if value < 8:
            guest.change(ATTR_T, mask, value << 3 | value)
        elif value == 9:
            guest.change(ATTR_T, mask, mask if ~(guest.peek(ATTR_T) | mask) & 0x24 else 0)
        guest.change(MASK_T, mask, mask if value >= 8 else 0)
        guest.change(P_FLAG, INK_9 if control == INK_CONTROL else PAPER_9, 0xFF if value == 9 else 0)
    elif control <= BRIGHT_CONTROL:
        guest.require(value in (0, 1, 8))
        mask = 0x80 if control == FLASH_CONTROL else 0x40
        guest.change(ATTR_T, mask, mask if value == 1 else 0)
        guest.change(MASK_T, mask, mask if value == 8 else 0)
    else:
        guest.require(value <= 1)
        guest.change(P_FLAG, INVERSE if control == INVERSE_CONTROL else OVER, 0xFF if value else 0)


# Reading the screen


def s_attr_s(guest: Guest) -> None:
    """ATTR."""
    guest.enter(S_ATTR_S)
    place = calculator.stk_to_bc(guest)
    address = ATTRIBUTES + ((place & 0x1F) << 5 ^ place >> 8)
    guest.require_steady(address, 1)
    calculator.stack_bc(guest, guest.peek(address))


def s_scrn_s(guest: Guest) -> None:
    """SCREEN$. The ROM stacks its result twice."""
    guest.enter(S_SCRN_S)
    place = calculator.stk_to_bc(guest)
    cell = DISPLAY_FILE | (place & 0x18) << 8 | (place & 7) << 5 ^ place >> 8
    font = guest.word(CHARS) + 256 & 0xFFFF
    guest.require(cell < ATTRIBUTES and (font + 768 <= SYSTEM_VARIABLES or font >= AFTER_SYSTEM_VARIABLES))
    guest.require_steady(font, 768)
    difference = 0
    for index in range(96):
        inverted = guest.peek(cell) ^ guest.peek(font + 8 * index)
        difference = inverted + 1 & 0xFF if inverted else 0
        row = 0
        while row < 7 and not difference:
            row += 1
            difference = guest.peek(cell + 256 * row) ^ guest.peek(font + 8 * index + row) ^ inverted
        guest.work += 2 + row
        if not difference:
            strings.stack_character(guest, ord(" ") + index)
            break
    else:
        strings.stk_sto(guest, difference, cell, 0)
    strings.stk_sto(guest, guest.next_char(), guest.word(guest.end - 4), guest.word(guest.end - 2))
