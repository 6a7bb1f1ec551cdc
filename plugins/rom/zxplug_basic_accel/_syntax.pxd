from zxplug_basic_accel._decimal cimport Decimal
from zxplug_basic_accel._guest cimport *

cdef class Syntax(Decimal):
    cdef int _operators[256]

    cdef int prefix(self, int char) except -1
    cdef int infix(self, int priority) except -1
    cdef int check_expression(self, int priority) except -1
    cdef int _check_operation(self, int operation) except -1
    cdef int _check_operand(self) except -1
    cdef int _s_decimal(self) except -1
    cdef int _check_variable(self) except -1
    cdef int _check_subscripts(self, bint several) except -1
    cdef int _check_number(self) except -1
    cdef int _check_fn(self) except -1
