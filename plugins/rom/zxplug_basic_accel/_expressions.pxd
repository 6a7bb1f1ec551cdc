from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._syntax cimport Syntax

cdef class Expressions(Syntax):
    cdef int scanning(self) except -1
    cdef int _expression(self, int priority) except -1
    cdef int _operation(self, int operation) except -1
    cdef int _reach_outside(self, int literal) except -1
    cdef int _operand(self) except -1
    cdef void _s_letter(self) except *
    cdef int _s_stk_dec(self) except -1
    cdef int _s_rnd(self) except -1
    cdef int _s_pi(self) except -1
    cdef int _s_inkey(self) except -1
    cdef int _key_scan(self) except -1
    cdef void _read_screen(self, int token) except *
    cdef int _val(self, bint numeric) except -1
    cdef int _s_fn(self) except -1
    cdef int _find_def_fn(self, int letter, int after_letter) except -1
    cdef int _store_arguments(self, int parameter) except -1
