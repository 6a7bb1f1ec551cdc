cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._program as program
cimport zxplug_basic_accel._strings as strings
from zxplug_basic_accel._guest cimport *

cdef bint is_letter(int char) noexcept
cdef bint is_digit(int char) noexcept
cdef bint is_letter_or_digit(int char) noexcept
cdef int s_letter(Guest guest) except -1
cdef int read_name(Guest guest) except -1
cdef int look_vars(Guest guest) except -1
cdef int _first_variable(Guest guest, int slot, int second) except -1
cdef int _search(Guest guest, int address, int second) except -1
cdef int next_one(Guest guest, int address) except -1
cdef int _match_long_name(Guest guest, int address) except -1
cdef int function_argument(Guest guest) except -1
cdef int element(Guest guest, int array) except -1
cdef int stack_string_variable(Guest guest, int variable) except -1
cdef int _stack_row(Guest guest, int array, int start, int length) except -1
cdef int slice_while_bracketed(Guest guest) except -1
cdef int _subscripts(Guest guest, int limits, int count) except -1
cdef int times(Guest guest, int first, int second) except -1
