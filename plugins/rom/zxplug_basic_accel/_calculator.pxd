cimport zxplug_fp_accel.stack as stack
from zxplug_basic_accel._guest cimport *
from zxplug_number.arithmetic cimport int_fetch, is_negative

cdef int calculate(Guest guest, int rst_28) except -1
cdef int begin_literal(Guest guest, int literal) except -1
cdef int operate(Guest guest, int literal) except -1
cdef int _perform(Guest guest, int literal) except -1
cdef bits binary(Guest guest, int literal, bits first, bits second) except -1
cdef int _constant_or_function(Guest guest, int literal) except -1
cdef int _push(Guest guest, bits number) except -1
cdef bint _jumps(Guest guest, int literal) except -1
cdef int _constant_length(int head) noexcept
cdef int _stk_data(Guest guest, int source) except -1
cdef int _function(Guest guest, int literal) except -1
cdef int _series(Guest guest, int terms, int coefficients) except -1
cdef int _exp(Guest guest) except -1
cdef int _ln(Guest guest) except -1
cdef int _to_power(Guest guest) except -1
cdef int exponent(Guest guest) except -1
cdef int stack_num(Guest guest, int address) except -1
cdef int stk_store(Guest guest, int flag, int start, int length) except -1
cdef int stack_bc(Guest guest, int value) except -1
cdef int fp_to_bc(Guest guest, int b) except -1
cdef int fp_to_a(Guest guest, int b) except -1
cdef int find_int1(Guest guest, int b) except -1
cdef int find_int2(Guest guest, int b) except -1
cdef int stk_to_a(Guest guest, int b) except -1
cdef int stk_to_bc(Guest guest) except -1
