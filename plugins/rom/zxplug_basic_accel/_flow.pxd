cimport zxplug_basic_accel._program as program
from zxplug_basic_accel._guest cimport *

cdef int find_next_statement(Guest guest, int place) except -1
cdef int _stmt_next(Guest guest) except -1
cdef int _line_end(Guest guest) except -1
cdef int _line_new(Guest guest) except -1
cdef int _line_run(Guest guest) except -1
cdef int _line_use(Guest guest, int address, int statement) except -1
cdef int _next_line(Guest guest, int before_text, int following, int statement) except -1
