cimport cython

from zxplug.log cimport Log

@cython.final
cdef class Tap:
    cdef public str kind, owner, cycle
    cdef public object handler, bank, order
    cdef public bint active, exclusive, after_fetch
    cdef public unsigned int mask, match, start, stop
    cdef public unsigned char[::1] table
    cdef public Log log

@cython.final
cdef class Traps:
    cdef readonly unsigned char[::1] address_flags, bank_flags
    cdef readonly long long changes
    cdef dict _single
    cdef list _ranged, _found
    cdef long long[::1] _found_for

    @cython.locals(trap=Tap, key=cython.longlong, slot=int)
    cpdef tuple find(self, int address, object bank, long long offset)
