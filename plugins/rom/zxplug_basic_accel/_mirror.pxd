cimport cython

from zxplug.bus cimport Bus
from zxplug_basic_accel._guest cimport *

@cython.final
cdef class Mirror:
    cdef Bus _bus
    cdef Guest _guest
    cdef int _home_offset, _basic_offset
    cdef int _offsets[256]
    cdef list _runs
    cdef bint _usable

    @cython.locals(changes=int, page=int)
    cdef bint can_copy(self) except -1
    @cython.locals(page=int, offset=int, count=int, writable=bint, whole_rom=bint)
    cdef int _survey(self) except -1
    cdef int copy_rom(self) except -1
    cdef int copy_in(self) except -1
    cdef int copy_out(self) except -1
