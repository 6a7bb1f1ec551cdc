cimport cython

from zxplug.bus cimport Bus
from zxplug_number.arithmetic cimport (
    Operands, absolute, bits, greater_0, is_negative, is_zero, negate, re_stack, sgn, too_big, truncate, truth,
)

cdef int JUMP_TRUE, EXCHANGE, DELETE, SUBTRACT, MULTIPLY, DIVISION, TO_POWER, OR, NO_AND_NO, ADDITION, NEGATE
cdef int SGN, ABS, NOT, DUPLICATE, JUMP, STK_DATA, DEC_JR_NZ, LESS_0, GREATER_0, TRUNCATE, RE_STACK, STK_CONST
cdef int ST_MEM, GET_MEM, COMPARES_EXCHANGED, COMPARES_EQUAL, COMPARES_UPRIGHT, COMPARES_STRINGS, CONSTANTS
cdef int BREG, MEM

cdef class Memory:
    cdef Bus bus
    cdef int rom_top, rom_offset, _saved_count
    cdef unsigned char[::1] store
    cdef unsigned long long[::1] _octets, _saved
    cdef int _saved_from[256]
    cdef long long saved_in[256]
    cdef long long round

    cdef void begin(self) noexcept
    cdef void undo(self) noexcept
    @cython.final
    cdef void save(self, int page) noexcept
    cdef inline int _to_read(self, int address) noexcept
    cdef inline int _to_write(self, int address) noexcept
    cdef int peek(self, int address) noexcept
    cdef void poke(self, int address, int value) noexcept
    cdef int word(self, int address) noexcept
    cdef void set_word(self, int address, int value) noexcept
    @cython.final
    @cython.locals(number=bits)
    cdef bits number(self, int address) noexcept
    @cython.final
    cdef void set_number(self, int address, bits number) noexcept
    @cython.locals(number=bits)
    cdef bits _split_number(self, int address) noexcept
    cdef void _set_split_number(self, int address, bits number) noexcept
    @cython.final
    cdef void copy_number(self, int source, int target) noexcept
    cdef void ldir(self, int source, int target, int length) noexcept
    cdef void lddr(self, int source, int target, int length) noexcept
    cdef void fill(self, int target, int length, int value) noexcept

cdef class Stack(Memory):
    cdef int end
    cdef Operands operands

    cdef bint primitive(self, int literal) noexcept
    cdef inline bint _unary(self, int literal) noexcept
    cdef inline bint _binary(self, int literal) noexcept
    cdef int relation(self) noexcept
    cdef inline bits _compare(self, int relation) noexcept
    cdef int follow(self, int literal, int stream) noexcept
    cdef inline int _constant_length(self, int source) noexcept
    @cython.locals(number=bits)
    cdef int stk_data(self, int source) noexcept
