cimport cython

from zxplug.bus cimport Bus
from zxplug.taps cimport Tap

cdef int _SPACE_ROW, _CAPS_SHIFT_ROW, _END_OF_FRAME

@cython.final
cdef class Ports:
    cdef Bus _bus
    cdef long long frame_end, _rewirings
    cdef readonly list answers
    cdef list _counted, _tables, _key_tables
    cdef int _replayed
    cdef bint replaying, _break_held, _has_handlers, _break_is_counted

    cdef int begin(self) except -1
    @cython.locals(value=int)
    cdef int read(self, int port) except -2
    cdef bint rom_must_test_break(self, int work) except -1
    cdef bint _may_be_down(self, int port) except -1
    @cython.locals(tap=Tap)
    cdef bint _is_down(self, int port) except -1
    cdef int _sort_listeners(self) except -1

@cython.locals(tap=Tap)
cdef bint _selects(list taps, int port) except -1
