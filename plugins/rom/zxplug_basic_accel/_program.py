# cython: infer_types=True
# ruff: noqa: F403, F405
"""Reading the program: its characters, statements and lines."""

from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


class Program(Guest):
    statements_left: int  # EACH-STMT's count, which the ROM keeps in D
    line_last: int  # where the last line that LOOK-PROG entered has its ENTER

    def get_char(self) -> int:
        """The character at CH-ADD, which first moves past spaces and colour controls."""
        char = self.peek(self.ch_add)
        while char <= ord(" ") and char != ENTER:
            if INK_CONTROL <= char <= TAB_CONTROL:
                self.ch_add += 2 if char >= AT_CONTROL else 1
            self.ch_add += 1
            self.work += 1
            self.require(self.ch_add < self.end)
            char = self.peek(self.ch_add)
        return char

    def next_char(self) -> int:
        self.ch_add += 1
        return self.get_char()

    def separator(self, char: int) -> None:
        """Step over a character that must be there."""
        self.require(self.get_char() == char)
        self.next_char()

    def is_digit(self, char: int) -> bool:
        return ord("0") <= char <= ord("9")

    def alpha(self, char: int) -> bool:
        return ord("a") <= char | 0x20 <= ord("z")

    def alphanum(self, char: int) -> bool:
        return self.alpha(char) or self.is_digit(char)

    def next_one(self, address: int) -> int:
        """The line or variable after the one at `address`."""
        self.enter(NEXT_ONE)
        first = self.peek(address)
        if first < 0x40:
            following = address + 4 + self.word(address + 2)
        elif not first & SIMPLE_NUMBER:
            following = address + 3 + self.word(address + 1)
        elif first & SHORT_NAME:
            following = address + (19 if first & ARRAY_OR_LOOP else 6)
        else:
            following = address + 1
            while following < self.end and self.peek(following) < 0x80:
                following += 1
                self.work += 1
            following += 6
        self.require(following < self.end)
        return following

    def line_number(self, address: int) -> int:
        return self.peek(address) << 8 | self.peek(address + 1)

    def line_addr(self, line: int) -> int:
        """Where that line starts, or else the first one after it."""
        self.enter(LINE_ADDR)
        address = self.word(PROG)
        while self.line_number(address) < line:
            address = self.next_one(address)
        return address

    def each_stmt(self, address: int, token: int) -> int:
        """Move CH-ADD on from `address`, to a statement that starts with `token`, to the separator at which
        `statements_left` runs out, or to the end of the line. Says which."""
        self.enter(EACH_STMT)
        self.ch_add = address
        while True:
            self.statements_left = self.statements_left - 1 & 0xFF
            if self.statements_left == 0:
                return AT_STATEMENT
            if self.next_char() == token:
                return AT_TOKEN
            if self._skip_statement() == ENTER:
                self.statements_left = self.statements_left - 1 & 0xFF
                return AT_LINE_END

    def _skip_statement(self) -> int:
        """Move CH-ADD to the colon, THEN or ENTER that ends this statement, and return that."""
        address = self.ch_add
        quoted = False
        char = ENTER
        while address < self.end:
            char = self.peek(address)
            if char == NUMBER_MARK:
                address += 6
                char = self.peek(address)
            if char == ord('"'):
                quoted = not quoted
            elif char == ENTER or (char in (ord(":"), TK_THEN) and not quoted):
                break
            address += 1
        self.require(address < self.end)
        self.work += address - self.ch_add
        self.ch_add = address
        return char

    def look_prog(self, address: int, token: int) -> None:
        """Move CH-ADD to the next statement that starts with `token`, from the end of one at `address`."""
        self.enter(LOOK_PROG)
        self.require(address >= AFTER_SYSTEM_VARIABLES)
        ending = AT_LINE_END
        if self.peek(address) == ord(":"):
            ending = self.each_stmt(address, token)
            address = self.ch_add
        while ending == AT_LINE_END:
            self.require(self.peek(address + 1) < 0x40)
            self.set_word(NEWPPC, self.line_number(address + 1))
            self.line_last = address + 4 + self.word(address + 3)
            self.statements_left = 0
            ending = self.each_stmt(address + 4, token)
            address = self.ch_add
        self.require(ending == AT_TOKEN)
