cimport cython

from zxplug.bus cimport Bus
from zxplug_number.arithmetic cimport (
    Operands, absolute, bits, ca_10a_c, greater_0, is_negative, is_zero, negate, re_stack, sgn, too_big,
    truncate, truth,
)
from zxplug_z80.core cimport Core, word

cdef word STEP_TSTATES, DISPATCH, SERIES_TERM, CA_10A_C, STEP_KINDS, JUMP_TRUE, EXCHANGE, DELETE, SUBTRACT
cdef word MULTIPLY, DIVISION, TO_POWER, OR, NO_AND_NO, ADDITION, NEGATE, SGN, ABS, NOT, DUPLICATE, JUMP
cdef word STK_DATA, DEC_JR_NZ, LESS_0, GREATER_0, END_CALC, TRUNCATE, FP_CALC_2, RE_STACK, SERIES
cdef word STK_CONST, ST_MEM, GET_MEM, COMPARES_EXCHANGED, COMPARES_EQUAL, COMPARES_UPRIGHT
cdef word COMPARES_STRINGS, ROM_SIZE, CONSTANTS, ADDRESS_TABLE, RE_ENTRY, SERIES_STREAM, SERIES_TERM_CODE
cdef word SERIES_TERM_STREAM, END_CALC_CODE, STKEND, BREG, MEM, LOWEST_STKEND, ROOM, SLOT_B, SLOT_C, SLOT_D
cdef word SLOT_H, SLOT_F, SLOT_A, FLAGS_KEPT_BY_ADD_HL, FLAGS_X_Y, RET
cdef word CALCULATE, CA_10A_C_CODE

@cython.final
cdef class Calculator:
    cdef readonly unsigned char[::1] allowed, hooked
    cdef readonly long long steps
    cdef Core _core
    cdef Bus _bus
    cdef object _review
    cdef long long _reviewed_changes, _reviewed_deadline
    cdef Operands _operands
    cdef word _end

    @cython.locals(core=Core, stream=word)
    cpdef at_calculate(self)
    @cython.locals(in_step=bint)
    cpdef at_re_entry(self)
    @cython.locals(core=Core, total=word)
    cpdef at_ca_10a_c(self)
    @cython.locals(bus=Bus)
    cdef bint _may_run(self, word step, word address) except -1
    cdef bint _has_room(self) noexcept
    @cython.locals(core=Core, bus=Bus)
    cdef void _run(self) noexcept
    cdef void _count_step(self) noexcept

    @cython.locals(core=Core, stream=word, literal=word)
    cdef bint _literal(self) noexcept
    @cython.locals(source=word, _=word)
    cdef void _numbered(self, word family, word number) noexcept
    @cython.locals(core=Core, last=word, number=bits)
    cdef bint _plain(self, word literal) noexcept
    @cython.locals(number=bits)
    cdef bint _unary(self, word literal) noexcept
    @cython.locals(operands=Operands, result=bits, relation=word)
    cdef bint _binary(self, word literal) noexcept
    @cython.locals(operands=Operands, result=bits)
    cdef bits _compare(self, word relation) noexcept
    @cython.locals(core=Core, displacement=word)
    cdef void _jump_if(self, bint condition) noexcept
    @cython.locals(head=word)
    cdef word _constant_length(self, word source) noexcept
    @cython.locals(bus=Bus, following=word, exponent=word, index=word)
    cdef word _stk_const(self, word source) noexcept
    cdef void _nest(self, word stream) noexcept
    @cython.locals(core=Core, following=word)
    cdef void _end_calc(self) noexcept
    cdef bint _returns_to_re_entry(self, word address) noexcept

    cdef word _word(self, word address) noexcept
    cdef void _set_word(self, word address, word value) noexcept
    cdef void _push(self, word value) noexcept
    @cython.locals(value=word)
    cdef word _pop(self) noexcept
    @cython.locals(number=bits, index=word)
    cdef bits _number(self, word address) noexcept
    @cython.locals(index=word)
    cdef void _set_number(self, word address, bits number) noexcept
    @cython.locals(index=word)
    cdef void _copy(self, word source, word target) noexcept
