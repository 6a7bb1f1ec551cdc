cimport cython

from zxplug.bus cimport Bus
from zxplug_basic_accel._guest cimport *

cdef int _MARGIN, _ROOM_TO_GROW

@cython.final
cdef class Mirror:
    cdef Bus _bus
    cdef Guest _guest
    cdef int _home_offset, _basic_offset
    cdef int _offsets[256]
    cdef list _runs
    cdef bint _usable
    cdef int _low_stop, _stack_start, _stack_stop

    @cython.locals(changes=int, page=int)
    cdef bint can_copy(self) except -1
    @cython.locals(page=int, offset=int, stop=int, writable=bint, whole_rom=bint)
    cdef int _survey(self) except -1
    cdef int copy_rom(self) except -1
    cdef int copy_in(self, int sp) except -1
    cpdef copy_rest(self)
    cdef int copy_out(self) except -1
    @cython.locals(run_start=int, run_stop=int, offset=int, first=int, last=int)
    cdef int _load(self, int start, int stop) except -1
    @cython.locals(run_start=int, run_stop=int, offset=int, first=int, last=int, writable=bint)
    cdef int _store(self, int start, int stop) except -1
