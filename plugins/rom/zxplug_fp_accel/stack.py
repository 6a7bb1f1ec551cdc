# cython: infer_types=True
"""The calculator's stack in the guest's memory, for compiled code that stands in for the ROM.

Memory and arithmetic share a module because the C compiler inlines only within one.
"""

# The star import fills in C variables that stack.pxd declares.
# ruff: noqa: F403, F405

from array import array

from zxplug.bus import Bus
from zxplug_fp_accel._names import *
from zxplug_number.arithmetic import (
    Operands,
    absolute,
    greater_0,
    is_negative,
    is_zero,
    negate,
    re_stack,
    sgn,
    too_big,
    truncate,
    truth,
)

__all__ = ["Stack"]  # the type is public; its members are for compiled plugins, and may change


class Memory:
    """Untimed access that wraps addresses and masks bytes. `undo` takes back each write since `begin`."""

    def __init__(self, bus: Bus) -> None:
        self.bus = bus
        self.rom_top = 0  # addresses below this are read from `rom_offset` in the store, whatever is paged in
        self.rom_offset = 0
        self.store = bus.store  # never copied to a local, which costs two atomic operations when compiled
        self._octets = memoryview(bus.store).cast("Q")
        self._saved = array("Q", bytes(0x10000))
        self._saved_from = [0] * 256
        self._saved_count = 0
        self.saved_in = [0] * 256  # by page, the last `round` in which it was saved
        self.round = 0

    def begin(self) -> None:
        self.round += 1
        self._saved_count = 0

    def undo(self) -> None:
        for entry in range(self._saved_count):
            for index in range(32):
                self._octets[self._saved_from[entry] + index] = self._saved[32 * entry + index]
        self.begin()

    def save(self, page: int) -> None:
        start = (self.bus.write_offset[page] >> 3) + 32 * page
        entry = self._saved_count
        for index in range(32):
            self._saved[32 * entry + index] = self._octets[start + index]
        self._saved_from[entry] = start
        self.saved_in[page] = self.round
        self._saved_count += 1

    def _to_read(self, address: int) -> int:
        """Where an address lies in the store. So does the rest of its page."""
        address &= 0xFFFF
        return address + (self.rom_offset if address < self.rom_top else self.bus.read_offset[address >> 8])

    def _to_write(self, address: int) -> int:
        address &= 0xFFFF
        if self.saved_in[address >> 8] != self.round:
            self.save(address >> 8)
        return address + self.bus.write_offset[address >> 8]

    # basic_accel's _program.pxd repeats these four, to have them inlined: change both.

    def peek(self, address: int) -> int:
        return self.store[self._to_read(address)]

    def poke(self, address: int, value: int) -> None:
        self.store[self._to_write(address)] = value & 0xFF

    def word(self, address: int) -> int:
        return self.peek(address) | self.peek(address + 1) << 8

    def set_word(self, address: int, value: int) -> None:
        self.poke(address, value)
        self.poke(address + 1, value >> 8)

    def number(self, address: int) -> int:
        """Five bytes, as `zxplug_number.arithmetic` takes them."""
        if address & 0xFF > 0xFB:
            return self._split_number(address)
        at = self._to_read(address)
        number = self.store[at]
        number = (number << 8 | self.store[at + 1]) << 8 | self.store[at + 2]
        return number << 16 | self.store[at + 3] << 8 | self.store[at + 4]

    def set_number(self, address: int, number: int) -> None:
        if address & 0xFF > 0xFB:
            self._set_split_number(address, number)
            return
        at = self._to_write(address)
        self.store[at] = number >> 32 & 0xFF
        self.store[at + 1] = number >> 24 & 0xFF
        self.store[at + 2] = number >> 16 & 0xFF
        self.store[at + 3] = number >> 8 & 0xFF
        self.store[at + 4] = number & 0xFF

    def _split_number(self, address: int) -> int:
        number = 0
        for index in range(5):
            number = number << 8 | self.peek(address + index)
        return number

    def _set_split_number(self, address: int, number: int) -> None:
        for index in range(5):
            self.poke(address + index, number >> (32 - 8 * index) & 0xFF)

    def copy_number(self, source: int, target: int) -> None:
        if target - source & 0xFFFF < 5:
            self.ldir(source, target, 5)
        else:
            self.set_number(target, self.number(source))

    def ldir(self, source: int, target: int, length: int) -> None:
        """Copy a byte at a time, from the first."""
        while length > 0:
            run = min(length, 0x100 - (source & 0xFF), 0x100 - (target & 0xFF))
            read, write = self._to_read(source), self._to_write(target)
            for index in range(run):
                self.store[write + index] = self.store[read + index]
            source, target, length = source + run, target + run, length - run

    def lddr(self, source: int, target: int, length: int) -> None:
        """Copy a byte at a time, from the last. `source` and `target` are where the blocks start."""
        while length > 0:
            run = min(length, (source + length - 1 & 0xFF) + 1, (target + length - 1 & 0xFF) + 1)
            length -= run
            read, write = self._to_read(source + length), self._to_write(target + length)
            for index in range(run - 1, -1, -1):
                self.store[write + index] = self.store[read + index]

    def fill(self, target: int, length: int, value: int) -> None:
        while length > 0:
            run = min(length, 0x100 - (target & 0xFF))
            write = self._to_write(target)
            for index in range(run):
                self.store[write + index] = value & 0xFF
            target, length = target + run, length - run


class Stack(Memory):
    """The numbers below `end`, which stands for STKEND, and the literals that need nothing but them."""

    def __init__(self, bus: Bus) -> None:
        super().__init__(bus)
        self.end = 0
        self.operands = Operands()

    def primitive(self, literal: int) -> bool:
        """Perform a literal. False, with nothing changed, if it is no primitive or would end in report 6."""
        last = self.end - 5
        if literal >= GET_MEM:
            self.copy_number(self.word(MEM) + 5 * (literal - GET_MEM), self.end)
            self.end += 5
        elif literal >= ST_MEM:
            self.copy_number(last, self.word(MEM) + 5 * (literal - ST_MEM))
        elif literal >= STK_CONST:
            source = CONSTANTS
            for _ in range(literal - STK_CONST):
                source += self._constant_length(source)
            self.stk_data(source)
        elif literal == DELETE:
            self.end = last
        elif literal == DUPLICATE:
            self.set_number(self.end, self.number(last))
            self.end += 5
        elif literal == EXCHANGE:
            number = self.number(last)
            self.set_number(last, self.number(last - 5))
            self.set_number(last - 5, number)
        elif SUBTRACT <= literal <= ADDITION and literal != TO_POWER:
            return self._binary(literal)
        else:
            return self._unary(literal)
        return True

    def _unary(self, literal: int) -> bool:
        number = self.number(self.end - 5)
        if literal == NEGATE:
            number = negate(number)
        elif literal == SGN:
            number = sgn(number)
        elif literal == ABS:
            number = absolute(number)
        elif literal == NOT:
            number = truth(is_zero(number))
        elif literal == LESS_0:
            number = truth(is_negative(number))
        elif literal == GREATER_0:
            number = greater_0(number)
        elif literal == TRUNCATE:
            number = truncate(number)
        elif literal == RE_STACK:
            number = re_stack(number)
        else:
            return False
        self.set_number(self.end - 5, number)
        return True

    def _binary(self, literal: int) -> bool:
        operands = self.operands
        operands.first = self.number(self.end - 10)
        operands.second = self.number(self.end - 5)
        if literal == ADDITION:
            result = operands.addition()
        elif literal == SUBTRACT:
            result = operands.subtract()
        elif literal == MULTIPLY:
            result = operands.multiply()
        elif literal == DIVISION:
            result = operands.division()
        elif literal == OR:
            result = operands.first if is_zero(operands.second) else truth(True)
        elif literal == NO_AND_NO:
            result = truth(False) if is_zero(operands.second) else operands.first
        else:
            relation = self.relation()
            if relation & COMPARES_STRINGS:
                return False
            result = self._compare(relation)
        if result == too_big():
            return False
        self.end -= 5
        self.set_number(self.end - 5, result)
        self.set_number(self.end, operands.second)
        return True

    def relation(self) -> int:
        """The ROM takes the kind of a comparison from BREG, whichever literal led to it."""
        relation = self.peek(BREG) + 0xF8 & 0xFF
        return relation if relation & COMPARES_UPRIGHT else relation + 0xFF & 0xFF

    def _compare(self, relation: int) -> int:
        operands = self.operands
        if relation & COMPARES_EXCHANGED:
            operands.first, operands.second = operands.second, operands.first
        result = operands.subtract()
        if result == too_big():
            return result
        result = truth(is_zero(result)) if relation & COMPARES_EQUAL else greater_0(result)
        return result if relation & COMPARES_UPRIGHT else truth(is_zero(result))

    def follow(self, literal: int, stream: int) -> int:
        """Perform stk-data or a jump, whose argument is at `stream`. Returns the next literal's place."""
        if literal == STK_DATA:
            return self.stk_data(stream)
        taken = True
        if literal == JUMP_TRUE:
            self.end -= 5
            taken = self.peek(self.end + 2) != 0
        elif literal == DEC_JR_NZ:
            self.poke(BREG, self.peek(BREG) + 0xFF)
            taken = self.peek(BREG) != 0
        return stream + ((self.peek(stream) ^ 0x80) + 0xFF80 if taken else 1) & 0xFFFF

    def _constant_length(self, source: int) -> int:
        head = self.peek(source)
        return (head >> 6) + (2 if head & 0x3F else 3)

    def stk_data(self, source: int) -> int:
        """Stack the compressed number at `source`, and return the address after it.

        Its first byte holds the count of mantissa bytes less 1, and the exponent less 0x50; or 0 in place of
        the exponent, which then has a byte to itself.
        """
        following = source + self._constant_length(source)
        exponent = self.peek(source) & 0x3F
        if exponent == 0:
            source += 1
            exponent = self.peek(source)
        number = exponent + 0x50 & 0xFF
        for index in range(1, 5):
            number = number << 8 | (self.peek(source + index) if source + index < following else 0)
        self.set_number(self.end, number)
        self.end += 5
        return following & 0xFFFF
