cimport cython

from zxplug.bus cimport Bus
from zxplug_number.arithmetic cimport (
    Operands, absolute, bits, greater_0, is_negative, is_zero, negate, re_stack, sgn, too_big, truncate, truth,
)

cdef enum:  # as in _names.py
    JUMP_TRUE = 0x00, EXCHANGE = 0x01, DELETE = 0x02, SUBTRACT = 0x03, MULTIPLY = 0x04, DIVISION = 0x05
    TO_POWER = 0x06, OR = 0x07, NO_AND_NO = 0x08, ADDITION = 0x0F, NEGATE = 0x1B, SGN = 0x29, ABS = 0x2A
    NOT = 0x30, DUPLICATE = 0x31, JUMP = 0x33, STK_DATA = 0x34, DEC_JR_NZ = 0x35, LESS_0 = 0x36
    GREATER_0 = 0x37, TRUNCATE = 0x3A, RE_STACK = 0x3D, STK_CONST = 0xA0, ST_MEM = 0xC0, GET_MEM = 0xE0
    COMPARES_EXCHANGED = 1, COMPARES_EQUAL = 2, COMPARES_UPRIGHT = 4, COMPARES_STRINGS = 8
    CONSTANTS = 0x32C5, BREG = 0x5C67, MEM = 0x5C68

cdef bits _MANTISSA

cdef class Stack:
    cdef Bus bus
    cdef int end
    cdef readonly Operands operands

    cdef inline int peek(self, int address) noexcept
    cdef inline void poke(self, int address, int value) noexcept
    cdef inline int word(self, int address) noexcept
    cdef inline void set_word(self, int address, int value) noexcept
    @cython.locals(number=bits)
    cdef inline bits number(self, int address) noexcept
    cdef inline void set_number(self, int address, bits number) noexcept
    cdef inline void copy_number(self, int source, int target) noexcept
    cdef bint primitive(self, int literal) noexcept
    cdef inline bint _unary(self, int literal) noexcept
    cdef inline bint _binary(self, int literal) noexcept
    cdef int follow(self, int literal, int stream) noexcept
    cdef inline int stk_data(self, int source) noexcept

cdef bits unary(Operands operands, int literal, bits number) noexcept
cdef bits binary(Operands operands, int literal, int breg) noexcept
cdef int relation(int breg) noexcept
@cython.locals(exponent=bits, unused_bits=int)
cdef bits expand_constant(int head, bits following) noexcept
cdef int _constant_length(int head) noexcept
