cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._decimal as decimal
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._strings as strings
cimport zxplug_basic_accel._variables as variables
from zxplug_basic_accel._guest cimport *

cdef int check_expression(Guest guest, int priority) except -1
cdef int _check_operation(Guest guest, int operation) except -1
cdef int _check_operand(Guest guest) except -1
cdef int _s_decimal(Guest guest) except -1
cdef int _check_variable(Guest guest) except -1
cdef int _check_subscripts(Guest guest, bint several) except -1
cdef int _check_number(Guest guest) except -1
cdef int _check_fn(Guest guest) except -1
