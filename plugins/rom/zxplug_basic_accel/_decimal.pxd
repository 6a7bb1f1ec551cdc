cimport cython

cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._screen as screen
cimport zxplug_basic_accel._strings as strings
cimport zxplug_basic_accel._variables as variables
from zxplug_basic_accel._guest cimport *
from zxplug_number.arithmetic cimport int_fetch, shift_fp, truth

cdef bits _MANTISSA, _TOP_BIT

cdef void print_fp(Guest guest) except *
@cython.locals(whole=bits, number=bits)
cdef bint _find_digits(Guest guest) except -1
cdef int _pf_small(Guest guest) except -1
cdef int _pf_digits(Guest guest, int whole) except -1
@cython.locals(fraction=bits)
cdef bint _pf_fractn(Guest guest, int a) except -1
cdef int _pf_round(Guest guest, bint carry) except -1
cdef int _print_digits(Guest guest, int before_point) except -1
cdef int _out_num(Guest guest, int value) except -1
cdef void _add_to(Guest guest, int address, int amount) noexcept
cdef int _log_2_a(Guest guest, int power) except -1
cdef int e_to_fp(Guest guest, int power) except -1
cdef int str_dollar(Guest guest) except -1
cdef void dec_to_fp(Guest guest) except *
cdef int _binary_digits(Guest guest) except -1
cdef int _int_to_fp(Guest guest) except -1
cdef int _fraction_digits(Guest guest) except -1
cdef int _e_format(Guest guest) except -1
