# cython: infer_types=True
"""The calculator's stack in the guest's memory, for compiled code that stands in for the ROM.

The functions at the end work on numbers alone, so that code with its own view of memory can share them.
"""

# Compiled code takes the names of the star import from stack.pxd.
# ruff: noqa: F403, F405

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

_MANTISSA = 0xFFFF_FFFF


class Stack:
    """The numbers below `end`, which stands for STKEND, and the literals that need nothing but them.

    Its access to memory takes no time, wraps addresses and masks bytes.
    """

    def __init__(self, bus: Bus) -> None:
        self.bus = bus
        self.end = 0
        self.operands = Operands()

    def peek(self, address: int) -> int:
        address &= 0xFFFF
        return self.bus.store[self.bus.read_offset[address >> 8] + address]

    def poke(self, address: int, value: int) -> None:
        address &= 0xFFFF
        self.bus.store[self.bus.write_offset[address >> 8] + address] = value & 0xFF

    def word(self, address: int) -> int:
        return self.peek(address) | self.peek(address + 1) << 8

    def set_word(self, address: int, value: int) -> None:
        self.poke(address, value)
        self.poke(address + 1, value >> 8)

    def number(self, address: int) -> int:
        """Five bytes, as `zxplug_number.arithmetic` takes them."""
        number = self.peek(address)
        number = (number << 8 | self.peek(address + 1)) << 8 | self.peek(address + 2)
        return number << 16 | self.peek(address + 3) << 8 | self.peek(address + 4)

    def set_number(self, address: int, number: int) -> None:
        self.poke(address, number >> 32 & 0xFF)
        self.poke(address + 1, number >> 24 & 0xFF)
        self.poke(address + 2, number >> 16 & 0xFF)
        self.poke(address + 3, number >> 8 & 0xFF)
        self.poke(address + 4, number & 0xFF)

    def copy_number(self, source: int, target: int) -> None:
        """Copy a byte at a time, as the ROM's LDIR does, since the two places may overlap."""
        for index in range(5):
            self.poke(target + index, self.peek(source + index))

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
                source += _constant_length(self.peek(source))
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
        result = unary(self.operands, literal, self.number(self.end - 5))
        if result == too_big():
            return False
        self.set_number(self.end - 5, result)
        return True

    def _binary(self, literal: int) -> bool:
        self.operands.first = self.number(self.end - 10)
        self.operands.second = self.number(self.end - 5)
        result = binary(self.operands, literal, self.peek(BREG))
        if result == too_big():
            return False
        self.end -= 5
        self.set_number(self.end - 5, result)
        self.set_number(self.end, self.operands.second)
        return True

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

    def stk_data(self, source: int) -> int:
        """Stack the compressed number at `source`, and return the address after it."""
        head = self.peek(source)
        self.set_number(self.end, expand_constant(head, self.number(source + 1)))
        self.end += 5
        return source + _constant_length(head) & 0xFFFF


def unary(operands: Operands, literal: int, number: int) -> int:
    """The result of a primitive that takes one number; `too_big()` for any other literal, or a refusal."""
    if literal == NEGATE:
        return negate(number)
    if literal == SGN:
        return sgn(number)
    if literal == ABS:
        return absolute(number)
    if literal == NOT:
        return truth(is_zero(number))
    if literal == LESS_0:
        return truth(is_negative(number))
    if literal == GREATER_0:
        return greater_0(number)
    if literal == TRUNCATE:
        return too_big() if operands.refuses_minus_65536 and number >> 32 == 0x91 else truncate(number)
    return re_stack(number) if literal == RE_STACK else too_big()


def binary(operands: Operands, literal: int, breg: int) -> int:
    """The result of a primitive that takes two numbers; `too_big()` if the ROM must work it out."""
    if literal == ADDITION:
        return operands.addition()
    if literal == SUBTRACT:
        return operands.subtract()
    if literal == MULTIPLY:
        return operands.multiply()
    if literal == DIVISION:
        return operands.division()
    if literal == OR:
        return operands.first if is_zero(operands.second) else truth(True)
    if literal == NO_AND_NO:
        return truth(False) if is_zero(operands.second) else operands.first
    kind = relation(breg)
    if kind & COMPARES_STRINGS:
        return too_big()
    if kind & COMPARES_EXCHANGED:
        operands.first, operands.second = operands.second, operands.first
    return operands.compare(kind & COMPARES_EQUAL != 0, not kind & COMPARES_UPRIGHT)


def relation(breg: int) -> int:
    """The COMPARES_ bits of a comparison. The ROM takes them from BREG, whichever literal led to it."""
    kind = breg + 0xF8 & 0xFF
    return kind if kind & COMPARES_UPRIGHT else kind + 0xFF & 0xFF


def expand_constant(head: int, following: int) -> int:
    """A compressed number, from its first byte and the five bytes after that.

    The first byte holds the count of mantissa bytes less 1, and the exponent less 0x50; or 0 in place of the
    exponent, which then has the next byte to itself.
    """
    exponent = head & 0x3F
    if exponent:
        following >>= 8
    else:
        exponent = following >> 32
    unused_bits = 24 - 8 * (head >> 6)
    return (exponent + 0x50 & 0xFF) << 32 | (following & _MANTISSA) >> unused_bits << unused_bits


def _constant_length(head: int) -> int:
    return (head >> 6) + (2 if head & 0x3F else 3)
