cimport cython

from zxplug_basic_accel._calculator cimport Calculator
from zxplug_basic_accel._guest cimport *
from zxplug_number.arithmetic cimport is_zero, truth

cdef class Strings(Calculator):
    cdef int flag, start, length

    cdef int stk_sto(self, int flag, int start, int length) except -1
    cdef int stk_fetch(self) except -1
    cdef int stack_character(self, int char) except -1
    cdef int skip_quoted(self) except -1
    cdef int s_quote(self) except -1
    cdef int slicing(self) except -1
    cdef int str_and_no(self) except -1
    cdef int strs_add(self) except -1
    @cython.locals(holds=bint)
    cdef int compare_strings(self) except -1
    cdef int chrs(self) except -1
    cdef int code(self) except -1
    cdef int usr_string(self) except -1
