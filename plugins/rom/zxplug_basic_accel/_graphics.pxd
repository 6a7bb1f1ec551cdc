cimport cython

from zxplug_basic_accel._expressions cimport Expressions
from zxplug_basic_accel._guest cimport *

cdef class Graphics(Expressions):
    cdef int class_09(self) except -1
    cdef int plot(self) except -1
    cdef int _plot_sub(self, int x, int y) except -1
    @cython.locals(diagonal=bint)
    cdef int _draw_line(self) except -1
    cdef int _line_draw(self) except -1
    cdef int draw(self) except -1
    cdef int _prepare_arc(self) except -1
    cdef void circle(self) except *
    cdef int _cd_prms1(self) except -1
    cdef int _drw_steps(self, int arcs) except -1
