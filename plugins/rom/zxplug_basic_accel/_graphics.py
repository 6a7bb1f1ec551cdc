# cython: infer_types=True
# ruff: noqa: F403, F405
"""PLOT, DRAW and CIRCLE. An arc is a run of straight lines, whose ends the ROM's literals work out."""

from zxplug_basic_accel._expressions import Expressions
from zxplug_basic_accel._names import *


class Graphics(Expressions):
    def class_09(self) -> None:
        """Any colour items, then two numbers. Only the ink is changed unless an item says otherwise."""
        self.enter(CLASS_09)
        self.change(TV_FLAG, LOWER_SCREEN, 0)
        self.temps()
        self.change(MASK_T, 0xF8, 0xF8)
        self.change(P_FLAG, PAPER_9, 0)
        token = self.get_char()
        while TK_INK <= token <= TK_OVER:
            self.next_char()
            self.colour_item(token)
            self.require(self.get_char() in (ord(","), ord(";")))
            token = self.next_char()
        self.expect_two_numbers()

    def plot(self) -> None:
        self.enter(PLOT)
        place = self.stk_to_bc()
        self._plot_sub(place & 0xFF, place >> 8)
        self.temps()

    def _plot_sub(self, x: int, y: int) -> None:
        self.enter(PLOT_SUB)
        self.set_word(COORDS, y << 8 | x)
        address = self.pixel_add(x, y)
        bit = 0x80 >> (x & 7)
        flags = self.peek(P_FLAG)
        pixels = self.peek(address) if flags & OVER else self.peek(address) & ~bit
        self.poke(address, pixels if flags & INVERSE else pixels ^ bit)
        self.po_attr(address)

    def _draw_line(self) -> None:
        self.enter(DRAW_LINE)
        up = self.stk_to_a(0)
        across = self.stk_to_a(up & 0xFF)
        step_x, step_y = -1 if across & NEGATIVE else 1, -1 if up & NEGATIVE else 1
        width, height = across & 0xFF, up & 0xFF
        longer, shorter = max(width, height), min(width, height)
        total = longer >> 1
        x, y = self.peek(COORDS), self.peek(COORDS + 1)
        for _ in range(longer):
            total += shorter
            diagonal = total >= longer
            if diagonal:
                total -= longer
            if diagonal or width >= height:
                x += step_x
            if diagonal or width < height:
                y += step_y
            self.require(0 <= x <= 0xFF)
            self._plot_sub(x, y & 0xFF)

    def _line_draw(self) -> None:
        self.enter(LINE_DRAW)
        self._draw_line()
        self.temps()

    def draw(self) -> None:
        self.enter(DRAW)
        if self.get_char() == ord(","):
            self.next_char()
            self.expect_number()
            arcs = self._prepare_arc()
            if arcs:
                self._drw_steps(arcs)
        self._line_draw()

    def _prepare_arc(self) -> int:
        """The number of lines in the arc; 0 if it is too flat or short to be more than one."""
        if self.calculate(DR_3_PRMS + 7) < DR_SIN_NZ:
            return 0
        if self.exponent() <= 0x80:
            self.calculate(DR_PRMS - 7)
            return 0
        arcs = self._cd_prms1()
        self.calculate(DR_PRMS + 4)
        if self.peek(self.end) <= 0x80:
            return 0
        self.calculate(DRW_STEPS - 27)
        self.stack_bc(self.peek(COORDS))
        self.calculate(DRW_STEPS - 18)
        self.stack_bc(self.peek(COORDS + 1))
        self.calculate(DRW_STEPS - 7)
        return arcs

    def circle(self) -> None:
        self.enter(CIRCLE)
        self.separator(ord(","))
        self.expect_number()
        self.calculate(CIRCLE + 13)  # the radius, in the full form and with no sign
        if self.exponent() <= 0x80:
            self.operate(OP_DELETE)
            self.plot()
            return
        self.calculate(C_R_GRE_1)
        self.poke(self.end - 5, 0x83)  # half of pi becomes twice pi
        self.calculate(C_R_GRE_1 + 5)
        arcs = self._cd_prms1()
        self.calculate(C_R_GRE_1 + 13)  # half the length of a line
        if self.exponent() < 0x80:
            self.calculate(C_ARC_GE1 - 8)
            self.plot()
            return
        self.calculate(C_ARC_GE1)
        self.poke(MEMBOT + 10, self.peek(MEMBOT + 10) + 1)  # doubles it
        x = self.find_int1(0)
        self.set_word(COORDS, self.find_int1(0) << 8 | x)
        self._drw_steps(arcs)
        self._line_draw()

    def _cd_prms1(self) -> int:
        """Choose the number of lines, and put the sine and cosine of each one's turn in the memories."""
        self.enter(CD_PRMS1)
        self.calculate(CD_PRMS1)
        arcs = min(252, (self.fp_to_a(0) & ~NEGATIVE & ~3) + 4)
        self.stack_bc(arcs)
        self.calculate(DRAW_SAVE + 4)
        return arcs

    def _drw_steps(self, arcs: int) -> None:
        """Draw all but the last line, and stack the way to the arc's end."""
        self.enter(DRW_STEPS)
        for arc in range(arcs - 1):
            if arc:
                self.calculate(ARC_LOOP)
            self.calculate(ARC_START + 1)
            self.stack_bc(self.peek(COORDS))
            self.calculate(ARC_START + 14)
            self.stack_bc(self.peek(COORDS + 1))
            self.calculate(ARC_START + 29)
            self._draw_line()
        self.calculate(ARC_END)
        self.stack_bc(self.peek(COORDS))
        self.calculate(ARC_END + 11)
        self.stack_bc(self.peek(COORDS + 1))
        self.calculate(ARC_END + 21)
