# cython: infer_types=True
# ruff: noqa: F403, F405
"""The statements. Each starts with CH-ADD past its keyword."""

from zxplug_basic_accel._graphics import Graphics
from zxplug_basic_accel._names import *
from zxplug_number.arithmetic import is_zero


class Statements(Graphics):
    return_floor: int  # a hook waits to see SP rise past this
    after_test_zero: int  # where 128 BASIC's IF comes back to, from the other ROM

    def statement(self, token: int) -> int:
        """Returns the place in the statement loop at which the ROM would go on."""
        if token == TK_LET:
            self.find_destination()
            self.separator(ord("="))
            self.val_fet()
        elif token == TK_IF:
            return self._if()
        elif token == TK_NEXT:
            self._next()
        elif token == TK_GO_TO:
            self.expect_number()
            self._go_to(GO_TO >> 8)
        elif token == TK_PRINT:
            self._print()
        elif token == TK_GO_SUB:
            self._go_sub()
        elif token == TK_RETURN:
            self._return()
        elif token == TK_FOR:
            self._for()
        elif token == TK_REM:
            self.enter(REM)
            return LINE_END
        else:
            self._rarer_statement(token)
        return STMT_RET

    def _rarer_statement(self, token: int) -> None:
        if token == TK_POKE:
            self._poke()
        elif token == TK_PLOT:
            self.class_09()
            self.plot()
        elif token == TK_DRAW:
            self.class_09()
            self.draw()
        elif token == TK_CIRCLE:
            self.class_09()
            self.circle()
        elif token == TK_READ:
            self._read()
        elif token in (TK_DATA, TK_DEF_FN):
            self.enter(DATA if token == TK_DATA else DEF_FN)
            self._pass_by(token)
        elif token == TK_RESTORE:
            self.enter(RESTORE)
            self.set_word(DATADD, self.line_addr(self._fetch_num(RESTORE >> 8)) - 1)
        elif token == TK_RANDOMIZE:
            self.enter(RANDOMIZE)
            self.set_word(SEED, self._fetch_num(RANDOMIZE >> 8) or self.word(FRAMES))
        elif token == TK_DIM:
            self.dim()
        elif token == TK_CLS:
            self.cls()
        else:
            self._permanent_colour(token)

    def _fetch_num(self, b: int) -> int:
        """A whole number that may be left out."""
        self.enter(FETCH_NUM)
        if self.get_char() in (ENTER, ord(":")):
            self.operate(OP_STK_ZERO)
        else:
            self.expect_number()
        return self.find_int2(b)

    def _poke(self) -> None:
        self.enter(POKE)
        self.expect_two_numbers()
        value = self.fp_to_a(POKE >> 8)
        self.require(not value & OVERFLOW)
        address = self.find_int2(0)
        self.require_steady(address, 1)
        self.flush()
        self.poke(address, -value if value & NEGATIVE else value)
        self.load()

    # Jumps

    def _if(self) -> int:
        self.enter(IF_CMD)
        self.expect_number()
        self.separator(TK_THEN)
        self.operate(OP_DELETE)
        holds = not is_zero(self.number(self.end))
        if self.in_editor_rom:
            self.set_word(TARGET, TEST_ZERO)
            self.set_word(RETADDR, self.after_test_zero)
        else:
            self.poke(BREG, STMT_RET >> 8)  # the ROM has dropped that address into BC
        return STMT_L_1 if holds else LINE_END

    def _go_to(self, b: int) -> None:
        self.enter(GO_TO)
        line = self.find_int2(b)
        self.require(line < 0xF000)
        self._go_to_2(line, 0)

    def _go_to_2(self, line: int, statement: int) -> None:
        self.enter(GO_TO_2)
        self.set_word(NEWPPC, line)
        self.poke(NSPPC, statement)

    def _go_sub(self) -> None:
        """The line and statement go on the machine stack, under the address to which errors lead."""
        self.enter(GO_SUB)
        self.expect_number()
        self.require(self.sp + 8 < self.return_floor)
        self._move_error_address(self.sp - 3)
        self.set_word(self.sp + 2, self.word(PPC))
        self.poke(self.sp + 4, self.peek(SUBPPC) + 1)
        self._go_to(self.peek(PPC + 1))

    def _return(self) -> None:
        self.enter(RETURN)
        line = self.word(self.sp + 2)
        self.require(line >> 8 != END_OF_GO_SUBS and self.sp + 8 < self.return_floor)
        self._go_to_2(line, self.peek(self.sp + 4))
        self._move_error_address(self.sp + 3)

    def _move_error_address(self, sp: int) -> None:
        self.set_word(sp, self.word(self.sp))
        self.set_word(ERR_SP, sp)
        self.sp = sp

    # Loops. A loop's variable holds its value, limit and step, which serve as the calculator's memories.

    def _class_04(self) -> None:
        self.require(self.find_destination() >= SIMPLE_NUMBER | SHORT_NAME)

    def _for(self) -> None:
        self.enter(FOR)
        self._class_04()
        self.separator(ord("="))
        self.expect_number()
        self.separator(TK_TO)
        self.expect_number()
        if self.get_char() == TK_STEP:
            self.next_char()
            self.expect_number()
        else:
            self.operate(OP_STK_ONE)
        self.calculate(F_REORDER)
        value = self.let_number()
        self.set_word(MEM, value)
        if not self.peek(value - 1) & ARRAY_OR_LOOP:
            self.change(value - 1, ARRAY_OR_LOOP, ARRAY_OR_LOOP)
            self.make_room(value + 5, 13)
        self.operate(OP_DELETE)
        self.operate(OP_DELETE)
        self.move(self.end, value + 5, 10)
        self.set_word(value + 15, self.word(PPC))
        self.poke(value + 17, self.peek(SUBPPC) + 1)
        if not self._next_loop():
            self._skip_loop()

    def _next_loop(self) -> bool:
        """Whether the value is within the limit."""
        self.enter(NEXT_LOOP)
        return self.calculate(NEXT_LOOP) < NEXT_2

    def _skip_loop(self) -> None:
        """Go to the statement after the matching NEXT."""
        self.set_word(NEWPPC, self.word(PPC))
        self.statements_left = -self.peek(SUBPPC) & 0xFF
        while True:
            self.line_last = self.word(NXTLIN)
            self.look_prog(self.ch_add, TK_NEXT)
            self.set_word(NXTLIN, self.line_last)
            letter = self.next_char()
            self.next_char()
            if letter | 0x20 == self.peek(STRLEN):
                break
        self.poke(NSPPC, 1 - self.statements_left)

    def _next(self) -> None:
        self.enter(NEXT)
        self._class_04()
        value = self.word(DEST) + 1
        self.require(not self.peek(FLAGX) & NEW_VARIABLE and self.peek(value - 1) & ARRAY_OR_LOOP != 0)
        self.set_word(MEM, value)
        self.poke(BREG, NEXT >> 8)
        self.calculate(NEXT + 18)  # add the step
        if self._next_loop():
            self._go_to_2(self.word(value + 15), self.peek(value + 17))

    # DATA

    def _read(self) -> None:
        self.enter(READ)
        while True:
            self.find_destination()
            self.get_char()
            self.set_word(X_PTR, self.ch_add)
            self.ch_add = self.word(DATADD)
            self.require_own(self.ch_add, 1)
            if self.peek(self.ch_add) != ord(","):
                # The ROM counts statements down from a scrap: zero, or the high byte of an address in RAM.
                self.statements_left = SYSTEM_VARIABLES >> 8
                self.look_prog(self.ch_add, TK_DATA)
            self.ch_add += 1
            self.val_fet()
            self.get_char()
            self.set_word(DATADD, self.ch_add)
            self.ch_add = self.word(X_PTR)
            self.poke(X_PTR + 1, 0)
            if self.get_char() != ord(","):
                break
            self.next_char()

    def _pass_by(self, token: int) -> None:
        address = self.ch_add
        while self.peek(address) != token:  # it has just been read
            address -= 1
        self.statements_left = 2
        self.each_stmt(address - 1, 0)

    # PRINT

    def _print(self) -> None:
        self.enter(PRINT)
        self.chan_open(2)
        self.temps()
        separated = False
        while self.get_char() not in (ENTER, ord(":"), ord(")")):
            if not self._pr_posn():
                self._pr_item()
                if not self._pr_posn():
                    separated = False
                    break
            separated = True
        if not separated and self.get_char() != ord(")"):
            self.print_a(ENTER)

    def _pr_posn(self) -> bool:
        """Obey a separator, if there is one at CH-ADD."""
        char = self.get_char()
        if char == ord(","):
            self.print_a(COMMA_CONTROL)
        elif char == ord("'"):
            self.print_a(ENTER)
        elif char != ord(";"):
            return False
        self.next_char()
        return True

    def _pr_item(self) -> None:
        token = self.get_char()
        if token == TK_AT:
            self.next_char()
            self.expect_two_numbers()
            self._pr_at_tab(AT_CONTROL, self.stk_to_bc())
        elif token == TK_TAB:
            self.next_char()
            self.expect_number()
            self._pr_at_tab(TAB_CONTROL, self.find_int2(0))
        elif TK_INK <= token <= TK_OVER:
            self.next_char()
            self.colour_item(token)
        elif token == ord("#"):
            self.next_char()
            self.expect_number()
            stream = self.find_int1(0)
            self.require(stream < 16)
            self.chan_open(stream)
        else:
            self.scanning()
            if self.numeric:
                self.print_fp()
            else:
                self.stk_fetch()
                for index in range(self.length):
                    self.print_a(self.peek(self.start + index))

    def _pr_at_tab(self, control: int, operands: int) -> None:
        self.print_a(control)
        self.print_a(operands & 0xFF)
        self.print_a(operands >> 8)

    def _permanent_colour(self, token: int) -> None:
        self.enter(CLASS_07)
        self.change(TV_FLAG, LOWER_SCREEN, 0)
        self.temps()
        self.colour_item(token)
        self.set_word(ATTR_P, self.word(ATTR_T))
        self.change(P_FLAG, 0xAA, self.peek(P_FLAG) << 1)
