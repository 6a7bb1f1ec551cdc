cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._decimal as decimal
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._screen as screen
cimport zxplug_basic_accel._strings as strings
from zxplug_basic_accel._guest cimport *

cdef int print_statement(Guest guest) except -1
cdef bint _pr_posn(Guest guest) except -1
cdef int _pr_item(Guest guest) except -1
cdef int _pr_at_tab(Guest guest, int control, int operands) except -1
cdef int permanent_colour(Guest guest, int token) except -1
