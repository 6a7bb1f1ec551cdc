from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._program cimport Program
from zxplug_number.arithmetic cimport int_fetch, is_negative

cdef class Calculator(Program):
    cdef int calculate(self, int rst_28) except -1
    cdef int begin_literal(self, int literal) except -1
    cdef int operate(self, int literal) except -1
    cdef int _function(self, int literal) except -1
    cdef int _series(self, int literal, int coefficients) except -1
    cdef int _exp(self) except -1
    cdef int _ln(self) except -1
    cdef int _to_power(self) except -1
    cdef int exponent(self) except -1
    cdef int stack_num(self, int address) except -1
    cdef int stk_store(self, int flag, int start, int length) except -1
    cdef int stack_bc(self, int value) except -1
    cdef int fp_to_bc(self, int b) except -1
    cdef int fp_to_a(self, int b) except -1
    cdef int find_int1(self, int b) except -1
    cdef int find_int2(self, int b) except -1
    cdef int stk_to_a(self, int b) except -1
    cdef int stk_to_bc(self) except -1
    cdef int scanning(self) except -1
    cdef int expect_number(self) except -1
    cdef int expect_two_numbers(self) except -1
    cdef int int_exp(self) except -1
