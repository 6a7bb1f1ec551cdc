cimport cython

from zxplug.bus cimport Bus
from zxplug.taps cimport Tap

cdef tuple _KEY_ROWS
cdef int _SPACE_ROW, _CAPS_SHIFT_ROW, _END_OF_FRAME

@cython.final
cdef class Ports:
    cdef Bus _bus
    cdef long long frame_end, _rewirings
    cdef readonly list answers
    cdef list _counted, _tables
    cdef int _replayed, _all_rows
    cdef bint replaying, _break_held
    cdef bint _has_handlers, _keys_are_counted, _break_is_counted, _keys_have_tables

    cdef int begin(self) except -1
    @cython.locals(port=int)
    cdef bint no_key_is_down(self) except -1
    @cython.locals(value=int, interrupt_is_due=bint)
    cdef int read(self, int port) except -2
    cdef bint rom_must_test_break(self, int work) except -1
    cdef bint _may_be_down(self, int port) except -1
    @cython.locals(tap=Tap, value=int)
    cdef int _from_tables(self, int port) except -1
    cdef int _sort_listeners(self) except -1

@cython.locals(tap=Tap)
cdef bint _selects(list taps, int port) except -1
