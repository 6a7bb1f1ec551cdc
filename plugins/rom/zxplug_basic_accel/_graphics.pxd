cimport cython

cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._screen as screen
from zxplug_basic_accel._guest cimport *

cdef int class_09(Guest guest) except -1
cdef int plot(Guest guest) except -1
cdef int _plot_sub(Guest guest, int x, int y) except -1
@cython.locals(diagonal=bint)
cdef int _draw_line(Guest guest) except -1
cdef int _line_draw(Guest guest) except -1
cdef int draw(Guest guest) except -1
cdef int _prepare_arc(Guest guest) except -1
cdef void circle(Guest guest) except *
cdef int _cd_prms1(Guest guest) except -1
cdef int _drw_steps(Guest guest, int arcs) except -1
cdef int pixel_add(Guest guest, int x, int y) except -1
cdef int point_sub(Guest guest) except -1
