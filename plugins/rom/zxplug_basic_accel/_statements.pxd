from zxplug_basic_accel._graphics cimport Graphics
from zxplug_basic_accel._guest cimport *
from zxplug_number.arithmetic cimport is_zero

cdef class Statements(Graphics):
    cdef int return_floor, after_test_zero

    cdef int statement(self, int token) except -1
    cdef int _rarer_statement(self, int token) except -1
    cdef int _fetch_num(self, int b) except -1
    cdef int _poke(self) except -1
    cdef int _if(self) except -1
    cdef int _go_to(self, int b) except -1
    cdef int _go_to_2(self, int line, int statement) except -1
    cdef int _go_sub(self) except -1
    cdef int _return(self) except -1
    cdef int _move_error_address(self, int sp) except -1
    cdef int _class_04(self) except -1
    cdef int _for(self) except -1
    cdef bint _next_loop(self) except -1
    cdef int _skip_loop(self) except -1
    cdef int _next(self) except -1
    cdef int _read(self) except -1
    cdef int _pass_by(self, int token) except -1
    cdef int _print(self) except -1
    cdef bint _pr_posn(self) except -1
    cdef int _pr_item(self) except -1
    cdef int _pr_at_tab(self, int control, int operands) except -1
    cdef int _permanent_colour(self, int token) except -1
