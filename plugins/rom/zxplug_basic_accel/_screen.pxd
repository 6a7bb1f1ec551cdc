from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._variables cimport Variables

cdef class Screen(Variables):
    cdef int chan_open(self, int stream) except -1
    cdef int chan_flag(self, int channel) except -1
    cdef int print_a(self, int char) except -1
    cdef int _add_char(self, int char) except -1
    cdef int _print_out(self, int char) except -1
    cdef int _po_back(self) except -1
    cdef int _po_cont(self, int control, int first, int last) except -1
    cdef int _po_fill(self, int tab) except -1
    cdef int _po_any(self, int char) except -1
    cdef int _pr_all(self, int glyph) except -1
    cdef int po_attr(self, int pixels) except -1
    cdef bint _in_lower_screen(self) except -1
    cdef int _column(self) except -1
    cdef int _line(self) except -1
    cdef int _po_store(self, int line, int column, int cell) except -1
    cdef int _cl_set(self, int line, int column) except -1
    cdef int _cl_addr(self, int line) except -1
    cdef int _attributes(self, int line) except -1
    cdef int _po_scr(self, int line, int column) except -1
    cdef int _cl_sc_all(self) except -1
    cdef int _cl_line(self, int lines) except -1
    cdef int cls(self) except -1
    cdef int _cl_chan(self) except -1
    cdef int temps(self) except -1
    cdef int colour_item(self, int token) except -1
    cdef int _co_temp_5(self, int control, int value) except -1
    cdef int pixel_add(self, int x, int y) except -1
    cdef int point_sub(self) except -1
    cdef int s_attr_s(self) except -1
    cdef int s_scrn_s(self) except -1
