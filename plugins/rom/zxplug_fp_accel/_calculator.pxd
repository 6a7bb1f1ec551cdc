cimport cython

from zxplug.bus cimport Bus
from zxplug_fp_accel.stack cimport Stack
from zxplug_number.arithmetic cimport ca_10a_c
from zxplug_z80.core cimport Core, word

cdef word STEP_TSTATES, DISPATCH, SERIES_TERM, CA_10A_C, STEP_KINDS, JUMP_TRUE, TO_POWER, ADDITION, JUMP
cdef word STK_DATA, DEC_JR_NZ, END_CALC, FP_CALC_2, SERIES, STK_CONST, ROM_SIZE, ADDRESS_TABLE, RE_ENTRY
cdef word SERIES_STREAM, SERIES_TERM_CODE, SERIES_TERM_STREAM, END_CALC_CODE, STKEND, BREG, LOWEST_STKEND, ROOM
cdef word SLOT_B, SLOT_C, SLOT_D, SLOT_H, SLOT_F, SLOT_A, FLAGS_KEPT_BY_ADD_HL, FLAGS_X_Y, RET, CALCULATE
cdef word CA_10A_C_CODE, TRUNCATE

@cython.final
cdef class Calculator(Stack):
    cdef readonly unsigned char[::1] allowed, hooked
    cdef readonly long long steps
    cdef Core _core
    cdef object _review
    cdef long long _reviewed_changes, _reviewed_deadline, _last_entered

    @cython.locals(core=Core, stream=word)
    cpdef at_calculate(self)
    @cython.locals(in_step=bint)
    cpdef at_re_entry(self)
    @cython.locals(core=Core, total=word)
    cpdef at_ca_10a_c(self)
    @cython.locals(bus=Bus, new_run=bint)
    cdef bint _may_run(self, word step, word address) except -1
    @cython.locals(bus=Bus, differences=int, page=int)
    cdef bint _rom_is_whole(self) noexcept
    cdef bint _has_room(self) noexcept
    @cython.locals(core=Core, bus=Bus)
    cdef void _run(self) noexcept
    cdef void _count_step(self) noexcept

    @cython.locals(core=Core, stream=word, literal=word)
    cdef bint _literal(self) noexcept
    cdef void _nest(self, word stream) noexcept
    @cython.locals(core=Core, following=word)
    cdef void _end_calc(self) noexcept
    cdef bint _returns_to_re_entry(self, word address) noexcept
    cdef void _push(self, word value) noexcept
    @cython.locals(value=word)
    cdef word _pop(self) noexcept
