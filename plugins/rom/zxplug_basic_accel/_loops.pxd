cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._assignment as assignment
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._program as program
from zxplug_basic_accel._guest cimport *
from zxplug_number.arithmetic cimport greater_0

cdef int _class_04(Guest guest) except -1
cdef int for_statement(Guest guest) except -1
cdef bint _next_loop(Guest guest, int value) except -1
cdef int _skip_loop(Guest guest) except -1
cdef int next_statement(Guest guest) except -1
