# cython: infer_types=True
# ruff: noqa: F403, F405
"""Channels, colours, and characters on the screen.

As in the ROM, a `line` counts down from 24 at the top, and a `column` from 33 at the left.
"""

from zxplug_basic_accel._names import *
from zxplug_basic_accel._variables import Variables


class Screen(Variables):
    def chan_open(self, stream: int) -> None:
        self.enter(CHAN_OPEN)
        offset = self.word(SYSTEM_VARIABLES + (0x16 + 2 * stream & 0xFF))
        self.require(offset != 0)
        self.chan_flag(self.word(CHANS) + offset - 1)

    def chan_flag(self, channel: int) -> int:
        """Returns what the ROM leaves in A."""
        self.enter(CHAN_FLAG)
        self.require_own(channel, 5)
        self.set_word(CURCHL, channel)
        letter = self.peek(channel + 4)
        self.change(FLAGS2, CHANNEL_K, CHANNEL_K if letter == ord("K") else 0)
        if letter == ord("P"):
            self.change(FLAGS, PRINTER, PRINTER)
            return letter
        if letter not in (ord("K"), ord("S")):
            return 0
        self.change(TV_FLAG, LOWER_SCREEN, LOWER_SCREEN if letter == ord("K") else 0)
        self.change(FLAGS, PRINTER | NEW_KEY if letter == ord("K") else PRINTER, 0)
        self.temps()
        return self.peek(P_FLAG)

    def print_a(self, char: int) -> None:
        """RST 10: send a character to the current channel."""
        self.enter(PRINT_A_2)
        channel = self.word(CURCHL)
        self.require_own(channel, 2)
        routine = self.word(channel)
        if routine == ADD_CHAR:
            self._add_char(char)
        elif routine == PRINT_OUT:
            self._print_out(char)
        elif routine == PO_TV_2:
            self.enter(PO_TV_2)
            self.poke(TVDATA + 1, char)
            self.set_word(channel, PO_CONT)
        else:
            self.require(routine == PO_CONT)
            self.set_word(channel, PRINT_OUT)
            self._po_cont(self.peek(TVDATA), self.peek(TVDATA + 1), char)

    def _add_char(self, char: int) -> None:
        self.enter(ADD_CHAR)
        self.change(MODE, 1, 0)
        place = self.word(K_CUR)
        self.make_room(place, 1)
        self.poke(place, char)
        self.set_word(K_CUR, place + 1)

    def _print_out(self, char: int) -> None:
        self.enter(PRINT_OUT)
        self.require(not self.peek(FLAGS) & PRINTER and char != CURSOR_RIGHT)
        if char >= ord(" "):
            self._po_any(char)
        elif INK_CONTROL <= char <= TAB_CONTROL:
            self.enter(PO_TV_2)
            self.poke(TVDATA, char)
            self.set_word(self.word(CURCHL), PO_TV_2 if char >= AT_CONTROL else PO_CONT)
        elif char == ENTER:
            self.enter(PO_ENTER)
            self._cl_set(self._po_scr(self._line(), 33) - 1 & 0xFF, 33)
        elif char == COMMA_CONTROL:
            self._po_fill(self._column() - 2 & 16)
        elif char == BACKSPACE:
            self._po_back()
        else:
            self._po_any(ord("?"))

    def _po_back(self) -> None:
        self.enter(PO_BACK_1)
        line, column = self._line(), self._column() + 1 & 0xFF
        if column != 34:
            self._cl_set(line, column)
        elif line == 23:  # the ROM means 24, the top
            self._cl_set(line, 33)
        else:
            self._cl_set(line + 1 & 0xFF, 2)

    def _po_cont(self, control: int, first: int, last: int) -> None:
        """A control code now has its operands."""
        self.enter(PO_CONT)
        self.require(not self.peek(FLAGS) & PRINTER)
        if control < AT_CONTROL:
            self._co_temp_5(control, last)
        elif control > AT_CONTROL:
            self._po_fill(first)
        else:
            self.require(first <= 22 and last <= 31)
            if self._in_lower_screen():
                self._po_scr(24 - first, 33 - last)
            else:
                self.require(23 - first >= self.peek(DF_SZ))
                self._cl_set(24 - first, 33 - last)

    def _po_fill(self, tab: int) -> None:
        self.enter(PO_FILL)
        for _ in range(tab + self._column() - 1 & 31):
            self.print_a(ord(" "))

    def _po_any(self, char: int) -> None:
        self.enter(PO_ANY)
        if FIRST_BLOCK <= char < FIRST_UDG:
            glyph = MEMBOT
            self.fill(glyph, 4, (0x0F if char & 1 else 0) | (0xF0 if char & 2 else 0))
            self.fill(glyph + 4, 4, (0x0F if char & 4 else 0) | (0xF0 if char & 8 else 0))
        else:
            self.require(char < (TK_SPECTRUM if self.in_editor_rom else TK_RND))
            glyph = (
                self.word(CHARS) + 8 * char if char < FIRST_BLOCK else self.word(UDG) + 8 * (char - FIRST_UDG)
            )
            glyph &= 0xFFFF
            self.require_steady(glyph, 8)
            self.require(glyph + 8 <= SYSTEM_VARIABLES or glyph >= AFTER_SYSTEM_VARIABLES)
            self.change(FLAGS, NO_LEADING_SPACE, NO_LEADING_SPACE if char == ord(" ") else 0)
        self._pr_all(glyph)

    def _pr_all(self, glyph: int) -> None:
        line, column = self._line(), self._column()
        if column == 1:
            line, column = line - 1 & 0xFF, 33
        if column == 33:
            line = self._po_scr(line, column)
        cell = self.word(DF_CCL if self._in_lower_screen() else DF_CC)
        self.require(DISPLAY_FILE <= cell < ATTRIBUTES - 0x700)
        kept = 0xFF if self.peek(P_FLAG) & OVER else 0
        inverted = 0xFF if self.peek(P_FLAG) & INVERSE else 0
        for row in range(8):
            self.poke(
                cell + 256 * row, self.peek(cell + 256 * row) & kept ^ self.peek(glyph + row) ^ inverted
            )
        self.work += 8 * ROUTINE_TSTATES
        self.po_attr(cell + 0x700)
        self._po_store(line, column - 1, cell + 1)

    def po_attr(self, pixels: int) -> None:
        """Give the temporary colours to the cell that has that byte of the display file."""
        self.enter(PO_ATTR)
        address = ATTRIBUTES | pixels >> 3 & 0x300 | pixels & 0xFF
        kept = self.peek(MASK_T)
        colours = self.peek(address) & kept | self.peek(ATTR_T) & ~kept
        if self.peek(P_FLAG) & PAPER_9:
            colours = colours & 0xC7 | (0 if colours & 0x04 else 0x38)
        if self.peek(P_FLAG) & INK_9:
            colours = colours & 0xF8 | (0 if colours & 0x20 else 0x07)
        self.poke(address, colours)

    # The print position

    def _in_lower_screen(self) -> bool:
        return self.peek(TV_FLAG) & LOWER_SCREEN != 0

    def _column(self) -> int:
        return self.peek(S_POSNL if self._in_lower_screen() else S_POSN)

    def _line(self) -> int:
        return self.peek((S_POSNL if self._in_lower_screen() else S_POSN) + 1)

    def _po_store(self, line: int, column: int, cell: int) -> None:
        position = line << 8 | column & 0xFF
        if self._in_lower_screen():
            self.set_word(S_POSNL, position)
            self.set_word(ECHO_E, position)
            self.set_word(DF_CCL, cell)
        else:
            self.set_word(S_POSN, position)
            self.set_word(DF_CC, cell)

    def _cl_set(self, line: int, column: int) -> None:
        self.enter(CL_SET)
        on_screen = line + self.peek(DF_SZ) - 24 if self._in_lower_screen() else line
        self._po_store(line, column, self._cl_addr(on_screen) + (33 - column & 0xFF))

    def _cl_addr(self, line: int) -> int:
        return DISPLAY_FILE | (24 - line & 0x18) << 8 | (24 - line & 7) << 5

    def _attributes(self, line: int) -> int:
        return ATTRIBUTES + 32 * (24 - line)

    # Scrolling and clearing

    def _po_scr(self, line: int, column: int) -> int:
        """Move to a line, scrolling if it is off the bottom. Returns the line that it then is."""
        self.enter(PO_SCR)
        lower_lines = self.peek(DF_SZ)
        if self._in_lower_screen():
            self.require(line >= 2 and 24 < line + lower_lines <= 0xFF)  # else the lower screen must grow
        elif line <= lower_lines:
            self.require(line == lower_lines < 24 and not self.peek(TV_FLAG) & AUTOMATIC_LISTING)
            self.require(self.peek(SCR_CT) != 1)  # time to ask "scroll?"
            self.poke(SCR_CT, self.peek(SCR_CT) - 1)
            self._cl_sc_all()
            line += 1
            upper, lower = self.peek(self._attributes(1)), self.peek(self._attributes(line))
            self.fill(self._attributes(line), 32, upper)
            self.fill(self._attributes(1), 32, lower)
        self._cl_set(line, column)
        return line

    def _cl_sc_all(self) -> None:
        self.enter(CL_SC_ALL)
        for line in range(23, 0, -1):
            source, target = self._cl_addr(line), self._cl_addr(line + 1)
            for row in range(8):
                self.ldir(source + 256 * row, target + 256 * row, 32)
        self.ldir(self._attributes(23), ATTRIBUTES, 23 * 32)
        self.work += 23 * 72
        self._cl_line(1)

    def _cl_line(self, lines: int) -> None:
        """Clear that many lines at the bottom."""
        self.enter(CL_LINE)
        for line in range(1, lines + 1):
            for row in range(8):
                self.fill(self._cl_addr(line) + 256 * row, 32, 0)
        self.fill(
            self._attributes(lines), 32 * lines, self.peek(BORDCR if self._in_lower_screen() else ATTR_P)
        )
        self.work += 72 * lines

    def cls(self) -> None:
        self.enter(CLS)
        lower_lines = self.peek(DF_SZ)
        self.require(2 <= lower_lines <= 24)
        self.set_word(COORDS, 0)
        self.change(FLAGS2, SCREEN_USED, 0)
        self._cl_chan()
        self.chan_open(-2)
        self.temps()
        self._cl_line(24)
        self.set_word(self.word(CURCHL), PRINT_OUT)
        self.poke(SCR_CT, 1)
        self.require(not self.peek(FLAGS) & PRINTER)
        self._cl_set(24, 33)

        self.change(TV_FLAG, CLEAR_LOWER_SCREEN | LOWER_SCREEN, LOWER_SCREEN)
        self.temps()
        self._cl_line(lower_lines)
        self.fill(self._attributes(lower_lines), 32 * (lower_lines - 2), self.peek(ATTR_P))
        self.poke(DF_SZ, 2)
        self._cl_chan()

    def _cl_chan(self) -> None:
        self.chan_open(-3)
        self.require(not self.peek(FLAGS) & PRINTER)
        self.set_word(self.word(CURCHL), PRINT_OUT)
        self.set_word(self.word(CURCHL) + 2, KEY_INPUT)
        self._cl_set(23, 33)

    # Colours

    def temps(self) -> None:
        """Make the permanent colours the temporary ones. P-FLAG has the former in its odd bits."""
        self.enter(TEMPS)
        lower = self._in_lower_screen()
        self.set_word(ATTR_T, self.peek(BORDCR) if lower else self.word(ATTR_P))
        self.change(P_FLAG, 0x55, 0 if lower else self.peek(P_FLAG) >> 1)

    def colour_item(self, token: int) -> None:
        """INK, PAPER and the rest, whose value is at CH-ADD, work by printing a control code."""
        self.enter(CO_TEMP_4)
        self.expect_number()
        value = self.find_int1(0)
        self.print_a(token - TK_INK + INK_CONTROL)
        self.print_a(value)

    def _co_temp_5(self, control: int, value: int) -> None:
        """The value 8 keeps a cell's own colour, and 9 contrasts with its other one."""
        self.enter(CO_TEMP_5)
        self.require(control >= INK_CONTROL)
        if control <= PAPER_CONTROL:
            self.require(value <= 9)
            mask = 0x07 if control == INK_CONTROL else 0x38
            if value < 8:
                self.change(ATTR_T, mask, value << 3 | value)
            elif value == 9:
                self.change(ATTR_T, mask, mask if ~(self.peek(ATTR_T) | mask) & 0x24 else 0)
            self.change(MASK_T, mask, mask if value >= 8 else 0)
            self.change(P_FLAG, INK_9 if control == INK_CONTROL else PAPER_9, 0xFF if value == 9 else 0)
        elif control <= BRIGHT_CONTROL:
            self.require(value in (0, 1, 8))
            mask = 0x80 if control == FLASH_CONTROL else 0x40
            self.change(ATTR_T, mask, mask if value == 1 else 0)
            self.change(MASK_T, mask, mask if value == 8 else 0)
        else:
            self.require(value <= 1)
            self.change(P_FLAG, INVERSE if control == INVERSE_CONTROL else OVER, 0xFF if value else 0)

    # Reading the screen

    def pixel_add(self, x: int, y: int) -> int:
        self.enter(PIXEL_ADD)
        self.require(y <= 175)
        down = 175 - y
        return DISPLAY_FILE | (down & 0xC0) << 5 | (down & 7) << 8 | (down & 0x38) << 2 | x >> 3

    def point_sub(self) -> None:
        self.enter(POINT_SUB)
        place = self.stk_to_bc()
        self.stack_bc(self.peek(self.pixel_add(place & 0xFF, place >> 8)) >> (~place & 7) & 1)

    def s_attr_s(self) -> None:
        self.enter(S_ATTR_S)
        place = self.stk_to_bc()
        address = ATTRIBUTES + ((place & 0x1F) << 5 ^ place >> 8)
        self.require_steady(address, 1)
        self.stack_bc(self.peek(address))

    def s_scrn_s(self) -> None:
        """SCREEN$. The ROM stacks its result twice."""
        self.enter(S_SCRN_S)
        place = self.stk_to_bc()
        cell = DISPLAY_FILE | (place & 0x18) << 8 | (place & 7) << 5 ^ place >> 8
        font = self.word(CHARS) + 256 & 0xFFFF
        self.require(cell < ATTRIBUTES and (font + 768 <= SYSTEM_VARIABLES or font >= AFTER_SYSTEM_VARIABLES))
        self.require_steady(font, 768)
        difference = 0
        for index in range(96):
            inverted = self.peek(cell) ^ self.peek(font + 8 * index)
            difference = inverted + 1 & 0xFF if inverted else 0
            row = 0
            while row < 7 and not difference:
                row += 1
                difference = self.peek(cell + 256 * row) ^ self.peek(font + 8 * index + row) ^ inverted
            self.work += 2 + row
            if not difference:
                self.stack_character(ord(" ") + index)
                break
        else:
            self.stk_sto(difference, cell, 0)
        self.stk_sto(self.next_char(), self.word(self.end - 4), self.word(self.end - 2))
