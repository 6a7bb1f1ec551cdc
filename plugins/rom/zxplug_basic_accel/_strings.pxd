cimport cython

cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._variables as variables
cimport zxplug_fp_accel.stack as stack
from zxplug_basic_accel._guest cimport *
from zxplug_number.arithmetic cimport is_zero, truth

cdef int stk_sto(Guest guest, int flag, int start, int length) except -1
cdef int stk_fetch(Guest guest) except -1
cdef int stack_character(Guest guest, int char) except -1
cdef int skip_quoted(Guest guest) except -1
cdef int s_quote(Guest guest) except -1
cdef int slicing(Guest guest) except -1
cdef int str_and_no(Guest guest) except -1
cdef int strs_add(Guest guest) except -1
@cython.locals(holds=bint)
cdef int compare_strings(Guest guest) except -1
cdef int chrs(Guest guest) except -1
cdef int code(Guest guest) except -1
cdef int usr_string(Guest guest) except -1
