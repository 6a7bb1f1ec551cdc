cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._strings as strings
from zxplug_basic_accel._guest cimport *

cdef int chan_open(Guest guest, int stream) except -1
cdef int chan_flag(Guest guest, int channel) except -1
cdef int print_a(Guest guest, int char) except -1
cdef int _add_char(Guest guest, int char) except -1
cdef int _print_out(Guest guest, int char) except -1
cdef int _po_back(Guest guest) except -1
cdef int _po_cont(Guest guest, int control, int first, int last) except -1
cdef int _po_fill(Guest guest, int tab) except -1
cdef int _po_any(Guest guest, int char) except -1
cdef int _pr_all(Guest guest, int glyph) except -1
cdef int po_attr(Guest guest, int pixels) except -1
cdef bint _in_lower_screen(Guest guest) noexcept
cdef int _column(Guest guest) except -1
cdef int _line(Guest guest) except -1
cdef int _po_store(Guest guest, int line, int column, int cell) except -1
cdef int _cl_set(Guest guest, int line, int column) except -1
cdef int _cl_addr(Guest guest, int line) noexcept
cdef int _attributes(Guest guest, int line) noexcept
cdef int _po_scr(Guest guest, int line, int column) except -1
cdef int _cl_sc_all(Guest guest) except -1
cdef int _cl_line(Guest guest, int lines) except -1
cdef int cls(Guest guest) except -1
cdef int _cl_chan(Guest guest) except -1
cdef int temps(Guest guest) except -1
cdef int colour_item(Guest guest, int token) except -1
cdef int _co_temp_5(Guest guest, int control, int value) except -1
cdef int s_attr_s(Guest guest) except -1
cdef int s_scrn_s(Guest guest) except -1
