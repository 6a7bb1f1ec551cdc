cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._functions as functions
cimport zxplug_basic_accel._strings as strings
cimport zxplug_basic_accel._variables as variables
from zxplug_basic_accel._guest cimport *

cdef int _OPERATIONS[256]

cdef int scanning(Guest guest) except -1
cdef int _expression(Guest guest, int priority) except -1
cdef int _operation(Guest guest, int operation) except -1
cdef int _operand(Guest guest) except -1
cdef int _s_stk_dec(Guest guest) except -1
cdef int expect_number(Guest guest) except -1
cdef int expect_two_numbers(Guest guest) except -1
cdef int int_exp(Guest guest) except -1
cdef int prefix(Guest guest, int char) except -1
cdef int infix(Guest guest, int priority) except -1
cdef int descend(Guest guest) except -1
cdef void ascend(Guest guest) noexcept
