# cython: infer_types=True
# ruff: noqa: F403, F405
"""PLOT, DRAW and CIRCLE. An arc is a run of straight lines, whose ends the ROM's literals work out."""

from zxplug_basic_accel import _calculator as calculator
from zxplug_basic_accel import _expressions as expressions
from zxplug_basic_accel import _screen as screen
from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def class_09(guest: Guest) -> None:
    """Read any colour items, then two numbers. Only the ink is changed unless an item says otherwise."""
    guest.enter(CLASS_09)
    guest.change(TV_FLAG, LOWER_SCREEN, 0)
    screen.temps(guest)
    guest.change(MASK_T, 0xF8, 0xF8)
    guest.change(P_FLAG, PAPER_9, 0)
    token = guest.get_char()
    while TK_INK <= token <= TK_OVER:
        guest.next_char()
        screen.colour_item(guest, token)
        guest.require(guest.get_char() in (ord(","), ord(";")))
        token = guest.next_char()
    expressions.expect_two_numbers(guest)


def plot(guest: Guest) -> None:
    guest.enter(PLOT)
    place = calculator.stk_to_bc(guest)
    _plot_sub(guest, place & 0xFF, place >> 8)
    screen.temps(guest)


def _plot_sub(guest: Guest, x: int, y: int) -> None:
    guest.enter(PLOT_SUB)
    guest.set_word(COORDS, y << 8 | x)
    address = pixel_add(guest, x, y)
    bit = 0x80 >> (x & 7)
    flags = guest.peek(P_FLAG)
    pixels = guest.peek(address) if flags & OVER else guest.peek(address) & ~bit
    guest.poke(address, pixels if flags & INVERSE else pixels ^ bit)
    screen.po_attr(guest, address)


def _draw_line(guest: Guest) -> None:
    """Draw a straight line from COORDS, by the last two values."""
    guest.enter(DRAW_LINE)
    up = calculator.stk_to_a(guest, 0)
    across = calculator.stk_to_a(guest, up & 0xFF)
    step_x, step_y = -1 if across & NEGATIVE else 1, -1 if up & NEGATIVE else 1
    width, height = across & 0xFF, up & 0xFF
    longer, shorter = max(width, height), min(width, height)
    total = longer >> 1
    x, y = guest.peek(COORDS), guest.peek(COORDS + 1)
    for _ in range(longer):
        total += shorter
        diagonal = total >= longer
        if diagonal:
            total -= longer
        if diagonal or width >= height:
            x += step_x
        if diagonal or width < height:
            y += step_y
        guest.require(0 <= x <= 0xFF)
        _plot_sub(guest, x, y & 0xFF)


def _line_draw(guest: Guest) -> None:
    guest.enter(LINE_DRAW)
    _draw_line(guest)
    screen.temps(guest)


def draw(guest: Guest) -> None:
    guest.enter(DRAW)
    if guest.get_char() == ord(","):
        guest.next_char()
        expressions.expect_number(guest)
        arcs = _prepare_arc(guest)
        if arcs:
            _drw_steps(guest, arcs)
    _line_draw(guest)


def _prepare_arc(guest: Guest) -> int:
    """The number of lines in the arc; 0 if it is too flat or short to be more than one."""
    if calculator.calculate(guest, DR_3_PRMS + 7) < DR_SIN_NZ:
        return 0
    if calculator.exponent(guest) <= 0x80:
        calculator.calculate(guest, DR_PRMS - 7)
        return 0
    arcs = _cd_prms1(guest)
    calculator.calculate(guest, DR_PRMS + 4)
    if guest.peek(guest.end) <= 0x80:
        return 0
    calculator.calculate(guest, DRW_STEPS - 27)
    calculator.stack_bc(guest, guest.peek(COORDS))
    calculator.calculate(guest, DRW_STEPS - 18)
    calculator.stack_bc(guest, guest.peek(COORDS + 1))
    calculator.calculate(guest, DRW_STEPS - 7)
    return arcs


def circle(guest: Guest) -> None:
    guest.enter(CIRCLE)
    guest.separator(ord(","))
    expressions.expect_number(guest)
    calculator.calculate(guest, CIRCLE + 13)  # the radius, in the full form and with no sign
    if calculator.exponent(guest) <= 0x80:
        calculator.operate(guest, OP_DELETE)
        plot(guest)
        return
    calculator.calculate(guest, C_R_GRE_1)
    guest.poke(guest.end - 5, 0x83)  # half of pi becomes twice pi
    calculator.calculate(guest, C_R_GRE_1 + 5)
    arcs = _cd_prms1(guest)
    calculator.calculate(guest, C_R_GRE_1 + 13)  # half the length of a line
    if calculator.exponent(guest) < 0x80:
        calculator.calculate(guest, C_ARC_GE1 - 8)
        plot(guest)
        return
    calculator.calculate(guest, C_ARC_GE1)
    guest.poke(MEMBOT + 10, guest.peek(MEMBOT + 10) + 1)  # doubles it
    x = calculator.find_int1(guest, 0)
    guest.set_word(COORDS, calculator.find_int1(guest, 0) << 8 | x)
    _drw_steps(guest, arcs)
    _line_draw(guest)


def _cd_prms1(guest: Guest) -> int:
    """Choose the number of lines, and put the sine and cosine of each one's turn in the memories."""
    guest.enter(CD_PRMS1)
    calculator.calculate(guest, CD_PRMS1)
    arcs = min(252, (calculator.fp_to_a(guest, 0) & ~NEGATIVE & ~3) + 4)
    calculator.stack_bc(guest, arcs)
    calculator.calculate(guest, DRAW_SAVE + 4)
    return arcs


def _drw_steps(guest: Guest, arcs: int) -> None:
    """Draw all but the last line, and stack the way to the arc's end."""
    guest.enter(DRW_STEPS)
    for arc in range(arcs - 1):
        if arc:
            calculator.calculate(guest, ARC_LOOP)
        calculator.calculate(guest, ARC_START + 1)
        calculator.stack_bc(guest, guest.peek(COORDS))
        calculator.calculate(guest, ARC_START + 14)
        calculator.stack_bc(guest, guest.peek(COORDS + 1))
        calculator.calculate(guest, ARC_START + 29)
        _draw_line(guest)
    calculator.calculate(guest, ARC_END)
    calculator.stack_bc(guest, guest.peek(COORDS))
    calculator.calculate(guest, ARC_END + 11)
    calculator.stack_bc(guest, guest.peek(COORDS + 1))
    calculator.calculate(guest, ARC_END + 21)


def pixel_add(guest: Guest, x: int, y: int) -> int:
    """The address of the byte that holds a pixel."""
    guest.enter(PIXEL_ADD)
    guest.require(y <= 175)
    down = 175 - y
    return DISPLAY_FILE | (down & 0xC0) << 5 | (down & 7) << 8 | (down & 0x38) << 2 | x >> 3


def point_sub(guest: Guest) -> None:
    """POINT."""
    guest.enter(POINT_SUB)
    place = calculator.stk_to_bc(guest)
    calculator.stack_bc(guest, guest.peek(pixel_add(guest, place & 0xFF, place >> 8)) >> (~place & 7) & 1)
