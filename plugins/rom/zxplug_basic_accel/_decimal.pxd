cimport cython

from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._screen cimport Screen
from zxplug_number.arithmetic cimport bits, int_fetch, shift_fp, truth

cdef class Decimal(Screen):
    cdef void print_fp(self) except *
    @cython.locals(whole=bits, number=bits)
    cdef bint _find_digits(self) except -1
    cdef int _pf_small(self) except -1
    cdef int _pf_digits(self, int whole) except -1
    @cython.locals(fraction=bits)
    cdef bint _pf_fractn(self, int a) except -1
    cdef int _pf_round(self, bint carry) except -1
    cdef int _print_digits(self, int before_point) except -1
    cdef int _out_num(self, int value) except -1
    cdef int _add_to(self, int address, int amount) except -1
    cdef int _log_2_a(self, int power) except -1
    cdef int e_to_fp(self, int power) except -1
    cdef int str_dollar(self) except -1
    cdef void dec_to_fp(self) except *
    cdef int _binary_digits(self) except -1
    cdef int _int_to_fp(self) except -1
    cdef int _fraction_digits(self) except -1
    cdef int _e_format(self) except -1
