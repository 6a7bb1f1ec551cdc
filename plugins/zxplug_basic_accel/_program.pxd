from zxplug_basic_accel._guest cimport *

cdef class Program(Guest):
    cdef int statements_left, line_last

    cdef int get_char(self) except -1
    cdef int next_char(self) except -1
    cdef int separator(self, int char) except -1
    cdef bint is_digit(self, int char) except -1
    cdef bint alpha(self, int char) except -1
    cdef bint alphanum(self, int char) except -1
    cdef int next_one(self, int address) except -1
    cdef int line_number(self, int address) except -1
    cdef int line_addr(self, int line) except -1
    cdef int each_stmt(self, int address, int token) except -1
    cdef int _skip_statement(self) except -1
    cdef int look_prog(self, int address, int token) except -1
