cimport cython

from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._statements cimport Statements
from zxplug_z80.core cimport Core

@cython.final
cdef class Interpreter(Statements):
    cdef readonly long long statements
    cdef Core _core
    cdef object _places, _review
    cdef bytes _swap
    cdef bint _knows_128_basic
    cdef int _entry
    cdef int _t_addr[256]
    cdef long long _reviewed_changes, _reviewed_deadline

    cpdef at_statement(self)
    cdef bint _may_run(self) except -1
    @cython.locals(index=int)
    cdef bint _pages_as_usual(self) except -1
    cdef bint _step(self) except -1
    cdef int _attempt(self, int place) except -1
    cdef bint _is_sane(self) except -1
    cdef int _stmt_l_1(self) except -1
    cdef int _find_statement(self, int place) except -1
    cdef int _stmt_next(self) except -1
    cdef int _line_end(self) except -1
    cdef int _line_new(self) except -1
    cdef int _line_run(self) except -1
    cdef int _line_use(self, int address, int statement) except -1
    cdef int _next_line(self, int before_text, int following, int statement) except -1
