# cython: infer_types=True
# ruff: noqa: F403, F405
"""Variables: finding them, their subscripts, assignment and DIM."""

from zxplug_basic_accel._names import *
from zxplug_basic_accel._strings import Strings


class Variables(Strings):
    kind: int  # the last name's letter, with SIMPLE_NUMBER and SHORT_NAME as a variable's first byte has them
    name: int  # its address
    rest_of_name: int

    def read_name(self) -> None:
        """Move CH-ADD past a variable's name, and set `kind` and `numeric` by it."""
        self.enter(LOOK_VARS)
        letter = self.get_char()
        self.require(self.alpha(letter))
        self.name = self.ch_add
        char = self.next_char()
        self.rest_of_name = self.ch_add
        self.numeric = char != ord("$")
        self.kind = letter & 0x1F
        if char == ord("$"):
            self.kind |= SHORT_NAME
            self.require(not self.alphanum(self.next_char()))
        elif self.alphanum(char):
            self.kind |= SIMPLE_NUMBER
            while self.alphanum(char):
                char = self.next_char()
        elif char != ord("("):
            self.kind |= SIMPLE_NUMBER | SHORT_NAME

    def look_vars(self) -> int:
        """The address of the last letter of the variable whose name has been read; 0 if there is none."""
        address = self.word(VARS)
        while True:
            first = self.peek(address) & 0x7F
            if first == 0:
                return 0
            if first == self.kind:
                if first & (SIMPLE_NUMBER | SHORT_NAME) != SIMPLE_NUMBER:
                    return address
                last = self._match_long_name(address)
                if last:
                    return last
            address = self.next_one(address)

    def _match_long_name(self, address: int) -> int:
        source = self.rest_of_name
        while address < self.end and source < self.end:
            char = self.peek(source)
            source += 1
            self.work += 1
            if char != ord(" "):
                address += 1
                if self.peek(address) != char | 0x20:
                    ends_here = self.peek(address) == char | 0xA0 and not self.alphanum(self.peek(source))
                    return address if ends_here else 0
        self.decline()
        return 0

    def function_argument(self) -> int:
        """Where DEF FN holds the value of the name that has been read; 0 if that is no argument of it."""
        address = self.word(DEFADD)
        if address <= 0xFF or not self.kind & SHORT_NAME:
            return 0
        self.enter(STK_F_ARG)
        self.require_own(address, 1)
        while self.peek(address) != ord(")"):
            kind = self.peek(address) | SIMPLE_NUMBER | SHORT_NAME
            if self.peek(address + 1) != NUMBER_MARK:
                kind &= ~SIMPLE_NUMBER
                address = self.fn_skpovr(address)
            if kind == self.kind:
                return address + 2
            address = self.fn_skpovr(address + 6)
            if self.peek(address) != ord(")"):
                address = self.fn_skpovr(address)
                self.require(self.peek(address) != ord(")"))
        return 0

    def fn_skpovr(self, address: int) -> int:
        """The address of the next character that is no space or control code."""
        self.enter(STK_F_ARG)
        address += 1
        while address < self.end and self.peek(address) <= ord(" "):
            address += 1
            self.work += 1
        self.require(address < self.end)
        return address

    # Subscripts

    def element(self, array: int) -> int:
        """STK-VAR for an array of numbers: the address of the byte before the element."""
        self.enter(STK_VAR)
        dimensions = self.peek(array + 3)
        self.require(self.peek(array) & ARRAY_OR_LOOP != 0 and dimensions > 0)
        index = self._subscripts(array + 4, dimensions)
        self.separator(ord(")"))
        address = array + 3 + 2 * dimensions + 5 * index
        self.require_own(address, 6)
        return address

    def stack_string_variable(self, variable: int) -> None:
        """STK-VAR for a string or an array of characters, with any subscripts and slices."""
        self.enter(STK_VAR)
        dimensions = self.peek(variable + 3)
        if not self.peek(variable) & ARRAY_OR_LOOP:
            self.stk_sto(1, variable + 3, self.word(variable + 1))
        elif dimensions == 1:
            self.stk_sto(0, variable + 6, self.word(variable + 4))
        else:
            self.require(dimensions > 0 and self.get_char() == ord("("))
            index = self._subscripts(variable + 4, dimensions - 1)
            length = self.word(variable + 2 + 2 * dimensions)
            self.stk_sto(0, variable + 4 + 2 * dimensions + self.times(index, length), length)
            if self.get_char() == ord(","):
                self.slicing()
            self.separator(ord(")"))
        self.slice_while_bracketed()

    def slice_while_bracketed(self) -> None:
        while self.get_char() == ord("("):
            self.slicing()
            self.next_char()

    def _subscripts(self, limits: int, count: int) -> int:
        """The number of the element, from 0. CH-ADD goes from the opening bracket to after the last one."""
        index = 0
        for dimension in range(count):
            self.require(dimension == 0 or self.get_char() == ord(","))
            self.next_char()
            limit = self.word(limits + 2 * dimension)
            subscript = self.int_exp()
            self.require(1 <= subscript <= limit)
            index = self.times(index, limit) + subscript - 1
        return index

    def times(self, first: int, second: int) -> int:
        self.enter(GET_HL_DE)
        self.require(second == 0 or first <= 0xFFFF // second)
        return first * second

    # Assignment

    def find_destination(self) -> int:
        """CLASS-01: set DEST, STRLEN and FLAGX for the variable at CH-ADD. Returns its kind."""
        self.enter(CLASS_01)
        self.read_name()
        self.require(not self.function_argument())
        kind = self.kind
        address = self.look_vars()
        flagx = 0
        # Only a string has a length. Otherwise STRLEN gets the scraps in BC, which FOR goes on to read.
        strlen = kind << 9 | kind
        if not address:
            char = self.get_char()
            self.require(char != ord("("))
            flagx = NEW_VARIABLE
            strlen |= (SIMPLE_NUMBER << 1 | (char < ord("("))) << 8
            address = self.name
        elif not self.numeric:
            self.poke(FLAGX, 0)
            self.stack_string_variable(address)
            self.stk_fetch()
            flagx, address, strlen = self.flag, self.start, self.length
        elif not kind & SIMPLE_NUMBER:
            self.poke(FLAGX, 0)
            strlen = address + 3 + 2 * self.peek(address + 3)
            address = self.element(address)
        self.poke(FLAGX, flagx)
        self.set_word(STRLEN, strlen)
        self.set_word(DEST, address)
        return kind

    def val_fet(self) -> None:
        """Evaluate the expression at CH-ADD, and assign it."""
        self.enter(VAL_FET_1)
        numeric = self.numeric
        self.scanning()
        self.require(self.numeric == numeric)
        if numeric:
            self.let_number()
        else:
            self._let_string()

    def let_number(self) -> int:
        """Returns the address of the value."""
        self.enter(LET)
        value = self._new_number() if self.peek(FLAGX) & NEW_VARIABLE else self.word(DEST) + 1
        self.require_own(value, 5)
        self.poke(BREG, 0)
        self.operate(OP_DELETE)
        self.copy_number(self.end, value)
        return value

    def _new_number(self) -> int:
        letters = self._letters_in_name()
        place = self.word(E_LINE) - 1
        self.make_room(place, letters + 5)
        source = self.word(DEST)
        self.poke(place, (self.peek(source) ^ (0xC0 if letters > 1 else 0)) | 0x20)
        for index in range(1, letters):
            source += 1
            while self.peek(source) == ord(" "):
                source += 1
            self.poke(place + index, self.peek(source) | (0xA0 if index == letters - 1 else 0x20))
        return place + letters

    def _letters_in_name(self) -> int:
        address = self.word(DEST)
        letters = 0
        while address < self.end and (self.peek(address) == ord(" ") or self.alphanum(self.peek(address))):
            letters += self.peek(address) != ord(" ")
            address += 1
        # The ROM miscounts a name with control codes in it, or more letters than a byte can count.
        after = self.peek(address)
        self.require((after == ENTER or after > ord(" ")) and after != ord("$") and 0 < letters < 250)
        return letters

    def _let_string(self) -> None:
        self.enter(LET)
        old, length = self.word(DEST), self.word(STRLEN)
        if self.peek(FLAGX) & NEW_VARIABLE:
            after = old + 1
            while self.peek(after) == ord(" "):
                after += 1
            self.require(self.peek(after) == ord("$"))
            self._l_string(self.peek(old) & 0xDF)
        elif self.peek(FLAGX) & WHOLE_STRING:
            self._l_string(self.peek(old - 3))
            self.reclaim(old - 3, length + 3)
        elif length:
            padded = self.bc_spaces(length)
            self.fill(padded, length + 1, ord(" "))
            self.stk_fetch()
            self.move(self.start, padded, min(self.length, length))
            self.move(padded, old, length)

    def _l_string(self, letter: int) -> None:
        """Add the last string to the variables."""
        self.stk_fetch()
        self.set_word(DEST, self.start + self.length - 1)  # so that it follows the string if that moves
        place = self.word(E_LINE) - 1
        self.make_room(place, self.length + 3)
        self.move_up(self.word(DEST) + 1 - self.length, place + 3, self.length)
        self.set_word(place + 1, self.length)
        self.poke(place, letter)

    def dim(self) -> None:
        self.enter(DIM)
        self.read_name()
        self.require(not self.kind & SIMPLE_NUMBER and self.get_char() == ord("("))
        self.require(not self.function_argument())
        kind = self.kind
        old = self.look_vars()
        if old:
            self.reclaim(old, self.next_one(old) - old)
        self._dim_from(kind, 0, 1 if kind & SHORT_NAME else 5)

    def _dim_from(self, kind: int, dimension: int, size: int) -> int:
        """Read this dimension and the rest, then make the array. Returns its address."""
        self.next_char()
        self.descend()
        limit = self.int_exp()
        self.require(1 <= limit <= 0xFF00)
        size = self.times(size, limit)
        if self.get_char() == ord(","):
            array = self._dim_from(kind, dimension + 1, size)
        else:
            self.separator(ord(")"))
            array = self.word(E_LINE) - 1
            heading = 6 + 2 * dimension
            self.make_room(array, heading + size)
            self.poke(array, kind | ARRAY_OR_LOOP)
            self.set_word(array + 1, heading + size - 3)
            self.poke(array + 3, dimension + 1)
            self.fill(array + heading, size, ord(" ") if kind & SHORT_NAME else 0)
            self.work += size >> 2
        self.ascend()
        self.set_word(array + 4 + 2 * dimension, limit)
        return array
