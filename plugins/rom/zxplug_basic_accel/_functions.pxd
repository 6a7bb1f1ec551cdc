cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._decimal as decimal
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._graphics as graphics
cimport zxplug_basic_accel._program as program
cimport zxplug_basic_accel._screen as screen
cimport zxplug_basic_accel._strings as strings
cimport zxplug_basic_accel._syntax as syntax
cimport zxplug_basic_accel._variables as variables
from zxplug_basic_accel._guest cimport *

cdef int perform(Guest guest, int literal) except -1
cdef int _port_in(Guest guest, int port) except -1
cdef int s_rnd(Guest guest) except -1
cdef int s_pi(Guest guest) except -1
cdef int s_inkey(Guest guest) except -1
cdef int _key_scan(Guest guest) except -1
cdef void read_screen(Guest guest, int token) except *
cdef int _val(Guest guest, bint numeric) except -1
cdef int s_fn(Guest guest) except -1
cdef int _store_arguments(Guest guest, int parameter) except -1
