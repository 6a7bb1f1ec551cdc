# cython: infer_types=True
# ruff: noqa: F403, F405
"""SCANNING: evaluating an expression. Recursion takes the place of the ROM's stack of pending operations."""

from zxplug_basic_accel._names import *
from zxplug_basic_accel._syntax import Syntax


class Expressions(Syntax):
    def scanning(self) -> None:
        self.enter(SCANNING)
        self._expression(0)

    def _expression(self, priority: int) -> None:
        """Evaluate as far as an operator that binds no more tightly than `priority`."""
        self.descend()
        self._operand()
        if not self.numeric:
            self.slice_while_bracketed()
        while operation := self.infix(priority):
            self._operation(operation)
        self.ascend()

    def _operation(self, operation: int) -> None:
        """Evaluate the operand after the operator at CH-ADD, and apply that."""
        self.next_char()
        self._expression(operation >> 8)
        literal = operation & LITERAL_BITS
        if literal == OP_USR and not self.numeric:
            literal = OP_USR_STRING
        self.poke(BREG, literal)
        if literal < OP_STR_AND_NO or literal in (OP_NEGATE, OP_NOT) or OP_LEN < literal < OP_PEEK:
            self.operate(literal)
        else:
            self.begin_literal(literal)
            self._reach_outside(literal)
        self.numeric = operation & GIVES_NUMBER != 0

    def _reach_outside(self, literal: int) -> None:
        """The literals that need more than the numbers on the stack."""
        if literal == OP_STR_AND_NO:
            self.str_and_no()
        elif literal < OP_STRS_ADD:
            self.compare_strings()
        elif literal == OP_STRS_ADD:
            self.strs_add()
        elif literal == OP_CODE:
            self.code()
        elif literal == OP_LEN:
            self.stk_fetch()
            self.stack_bc(self.length)
        elif literal == OP_CHR:
            self.chrs()
        elif literal == OP_STR:
            self.str_dollar()
        elif literal in (OP_VAL, OP_VAL_STRING):
            self._val(literal == OP_VAL)
        elif literal == OP_PEEK:
            address = self.find_int2(literal)
            self.require_steady(address, 1)
            self.flush()
            self.stack_bc(self.peek(address))
        elif literal == OP_IN:
            self.stack_bc(self.port_in(self.find_int2(literal)))
        else:
            self.require(literal == OP_USR_STRING)  # machine code is the Z80's
            self.usr_string()

    def _operand(self) -> None:
        char = self.get_char()
        while char == ord("+"):
            char = self.next_char()
        if self.alpha(char):
            self._s_letter()
        elif self.is_digit(char) or char in (ord("."), TK_BIN):
            self._s_stk_dec()
        elif char == ord("("):
            self.next_char()
            self._expression(0)
            self.separator(ord(")"))
        elif char == ord('"'):
            self.s_quote()
        elif char == TK_FN:
            self._s_fn()
        elif char == TK_RND:
            self._s_rnd()
        elif char == TK_PI:
            self._s_pi()
        elif char == TK_INKEY:
            self._s_inkey()
        elif TK_POINT <= char <= TK_ATTR:
            self._read_screen(char)
        else:
            self._operation(self.prefix(char))

    def _s_letter(self) -> None:
        self.read_name()
        argument = self.function_argument()
        if argument:
            self.stack_num(argument)
            return
        address = self.look_vars()
        self.require(address != 0)
        if not self.numeric:
            self.stack_string_variable(address)
        elif self.kind & SIMPLE_NUMBER:
            self.stack_num(address + 1)
        else:
            self.stack_num(self.element(address) + 1)

    def _s_stk_dec(self) -> None:
        """A number's digits are for show; its value follows them."""
        self.enter(S_DECIMAL)
        address = self.ch_add + 1
        while address < self.end and self.peek(address) != NUMBER_MARK:
            address += 1
        self.require(address + 6 < self.end)
        self.work += address - self.ch_add
        self.stack_num(address + 1)
        self.ch_add = address + 6
        self.numeric = True

    def _s_rnd(self) -> None:
        self.enter(S_RND)
        self.stack_bc(self.word(SEED))
        self.calculate(S_RND + 12)  # two copies of the next seed
        self.set_word(SEED, self.fp_to_bc(0))
        if self.exponent():
            self.poke(self.end - 5, self.exponent() - 16)
        self.next_char()
        self.numeric = True

    def _s_pi(self) -> None:
        self.enter(S_PI)
        self.test_room(5)
        self.poke(BREG, 0)
        self.operate(OP_STK_PI_2)
        self.poke(self.end - 5, self.exponent() + 1)
        self.next_char()
        self.numeric = True

    def _s_inkey(self) -> None:
        """With no key, or one that is not a shift. With none, 128 BASIC goes on to ask its keypad."""
        self.enter(S_INKEY)
        self.require(self.next_char() != ord("#"))
        key = self._key_scan()
        if key == 0xFF:
            self.require(not self.in_editor_rom)
            self.stk_sto(0xFF, 0xFF, 0)
        else:
            char = self.peek(KEYTABLE_A + key)
            self.stack_character(
                char | 0x20 if self.alpha(char) and not self.peek(FLAGS2) & CAPS_LOCK else char
            )

    def _key_scan(self) -> int:
        """The number of the key that is down; 0xFF for none."""
        self.enter(KEY_SCAN)
        key = 0xFF
        for row in range(8):
            down = ~self.port_in(0xFFFE ^ 0x100 << row) & 0x1F
            for column in range(5):
                if down >> column & 1:
                    self.require(key == 0xFF)
                    key = 39 - row - 8 * column
        self.require(key not in (39, 24))  # the shifts
        return key

    def _read_screen(self, token: int) -> None:
        self.enter(S_2_COORD)
        self.next_char()
        self.separator(ord("("))
        self.expect_two_numbers()
        self.require(self.get_char() == ord(")"))
        if token == TK_SCREEN:
            self.s_scrn_s()
            return
        if token == TK_POINT:
            self.point_sub()
        else:
            self.s_attr_s()
        self.next_char()
        self.numeric = True

    def _val(self, numeric: bool) -> None:
        resume = self.ch_add
        self.stk_fetch()
        text = self.bc_spaces(self.length + 1)
        self.move(self.start, text, self.length)
        self.poke(text + self.length, ENTER)
        self.ch_add = text
        self.check_expression(0)
        self.require(self.get_char() == ENTER and self.numeric == numeric)
        self.ch_add = text
        self.scanning()
        self.ch_add = resume

    # FN

    def _s_fn(self) -> None:
        """The arguments are stored in the DEF FN statement itself, at which DEFADD then points."""
        self.enter(S_FN_SBRN)
        letter = self.next_char() & 0xDF
        after_letter = self.next_char()
        if after_letter == ord("$"):
            self.next_char()
        self.next_char()
        arguments = self.ch_add
        parameters = self._find_def_fn(letter, after_letter)
        self.ch_add = arguments
        closing = parameters if self.peek(parameters) == ord(")") else self._store_arguments(parameters)
        self.require(self.get_char() == ord(")"))
        resume, outer = self.ch_add, self.word(DEFADD)
        self.set_word(DEFADD, parameters)
        self.ch_add = closing
        self.next_char()
        self.next_char()
        self.scanning()
        self.set_word(DEFADD, outer)
        self.ch_add = resume
        self.next_char()

    def _find_def_fn(self, letter: int, after_letter: int) -> int:
        """The address after its opening bracket."""
        address = self.word(PROG) - 1
        while True:
            self.statements_left = 0
            self.look_prog(address, TK_DEF_FN)
            name = self.fn_skpovr(self.ch_add)
            if self.peek(name) & 0xDF == letter and self.peek(self.fn_skpovr(name)) == after_letter:
                break
            self.statements_left = 2
            self.each_stmt(self.ch_add - 1, 0)
            address = self.ch_add
        bracket = self.fn_skpovr(self.fn_skpovr(name) if after_letter == ord("$") else name)
        return self.fn_skpovr(bracket)

    def _store_arguments(self, parameter: int) -> int:
        """Returns the address of the definition's closing bracket."""
        while True:
            numeric = self.peek(parameter + 1) == NUMBER_MARK
            value = (parameter if numeric else self.fn_skpovr(parameter)) + 2
            self.scanning()
            self.require(self.numeric == numeric)
            self.end -= 5
            self.copy_number(self.end, value)
            after = self.fn_skpovr(value + 4)
            if self.peek(after) == ord(")"):
                return after
            self.separator(ord(","))
            parameter = self.fn_skpovr(after)
