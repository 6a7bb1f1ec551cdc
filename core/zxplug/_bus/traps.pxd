cimport cython

from zxplug._bus.memory_map cimport WATCHED, MemoryMap
from zxplug.taps cimport Tap, Traps

cdef class Trapping(MemoryMap):
    cdef readonly Traps traps
    cdef public bint redirected
    cdef list _awaiting_fetch
    cdef readonly int _serving
    cdef long long _served_at, _redirected_at
    cdef int _served_address, _redirects

    @cython.locals(page=int)
    cpdef tuple traps_at(self, int address)
    @cython.locals(offset=int)
    cpdef bint trapped(self, int address) noexcept
    cpdef bint served(self, int address) noexcept
    @cython.locals(trap=Tap)
    cpdef bint serve_traps(self, int address, object cpu) except -1
    @cython.locals(trap=Tap, traps=tuple, called=int, mapped=int, started=cython.longlong, pc=int, outer=int)
    cdef bint _call_traps(self, int address, object cpu) except -1
    @cython.locals(trap=Tap)
    cdef void _call_after_fetch(self, int address) noexcept
    cdef void _keep_time_moving(self) noexcept
