# cython: infer_types=True
# ruff: noqa: F403, F405
"""Strings: quoted text, slices, and the literals that work on strings.

On the stack a string is a flag, its address and its length. The flag is 1 for the whole of a simple variable,
0 for a slice, and otherwise whatever the ROM had in its A register.
"""

from zxplug_basic_accel._calculator import Calculator
from zxplug_basic_accel._names import *
from zxplug_number.arithmetic import is_zero, truth


class Strings(Calculator):
    flag: int  # of the string that was last fetched
    start: int
    length: int

    def stk_sto(self, flag: int, start: int, length: int) -> None:
        self.numeric = False
        self.stk_store(flag, start, length)

    def stk_fetch(self) -> None:
        """Take the last string into `flag`, `start` and `length`."""
        self.enter(STK_FETCH)
        self.end -= 5
        self.flag = self.peek(self.end)
        self.start = self.word(self.end + 1)
        self.length = self.word(self.end + 3)
        self.require_own(self.start, self.length)

    def stack_character(self, char: int) -> None:
        start = self.bc_spaces(1)
        self.poke(start, char)
        self.stk_sto(char, start, 1)

    def skip_quoted(self) -> int:
        """Move CH-ADD from an opening quote to just past the closing one. Returns the string's length."""
        self.enter(S_QUOTE)
        address = self.ch_add
        length = 0
        while True:
            address += 1
            char = self.peek(address)
            self.require(char != ENTER and address < self.end)
            if char == ord('"'):
                address += 1
                if self.peek(address) != ord('"'):
                    break
            length += 1
        self.work += length
        self.ch_add = address
        return length

    def s_quote(self) -> None:
        start = self.ch_add + 1
        length = self.skip_quoted()
        flag = self.peek(self.ch_add)
        if start + length + 1 != self.ch_add:  # it has doubled quotes, so a copy is made with single ones
            source = start
            start = self.bc_spaces(length + 1)
            for index in range(length + 1):
                char = self.peek(source)
                self.poke(start + index, char)
                source += 2 if char == ord('"') else 1
        self.stk_sto(flag, start, length)

    def slicing(self) -> None:
        """Slice the last string, from the bracket or comma at CH-ADD as far as the closing bracket."""
        self.enter(SLICING)
        self.stk_fetch()
        start, length = self.start, self.length
        first, last = 1, length
        char = self.next_char()
        if char not in (TK_TO, ord(")")):
            first = self.int_exp()
            char = self.get_char()
            if char != TK_TO:
                last = first
        if char == TK_TO and self.next_char() != ord(")"):
            last = self.int_exp()
        self.require(self.get_char() == ord(")"))
        self.require(last < first or (first >= 1 and last <= length))
        self.stk_sto(0, start + first - 1, max(0, last - first + 1))

    # Literals

    def str_and_no(self) -> None:
        self.end -= 5
        if is_zero(self.number(self.end)):
            self.set_word(self.end - 2, 0)

    def strs_add(self) -> None:
        self.stk_fetch()
        second, second_length = self.start, self.length
        self.stk_fetch()
        start = self.bc_spaces(self.length + second_length)
        self.stk_sto(self.flag, start, self.length + second_length)
        self.move(self.start, start, self.length)
        self.move(second, start + self.length, second_length)

    def compare_strings(self) -> None:
        """The relation's bits say: exchange the two first; test for equal, not greater; do not invert."""
        relation = self.relation()
        if relation & 1:
            self.operate(OP_EXCHANGE)
        self.stk_fetch()
        second, second_length = self.start, self.length
        self.stk_fetch()
        shorter = min(self.length, second_length)
        same = 0
        while same < shorter and self.peek(self.start + same) == self.peek(second + same):
            same += 1
        self.work += same
        if same < shorter:
            difference = self.peek(self.start + same) - self.peek(second + same)
        else:
            difference = self.length - second_length
        holds = difference == 0 if relation & 2 else difference > 0
        self.poke(BREG, second_length - same >> 8)
        self.operate(OP_STK_ZERO)
        self.set_number(self.end - 5, truth(holds if relation & 4 else not holds))

    def chrs(self) -> None:
        char = self.fp_to_a(OP_CHR)
        self.require(char <= 0xFF)
        self.stack_character(char)

    def code(self) -> None:
        self.stk_fetch()
        self.stack_bc(self.peek(self.start) if self.length else 0)

    def usr_string(self) -> None:
        self.stk_fetch()
        self.require(self.length == 1)
        char = self.peek(self.start)
        index = (char & 0x1F) - 1 if self.alpha(char) else char - FIRST_UDG
        self.require(0 <= index < 21)
        self.stack_bc(self.word(UDG) + 8 * index & 0xFFFF)
