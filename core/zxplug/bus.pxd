cimport cython

from zxplug._bus.memory_map cimport CONTENDED, LOGGED, WATCHED
from zxplug._bus.watches cimport Watches
from zxplug.log cimport Log
from zxplug.taps cimport Tap

@cython.final
cdef class Bus(Watches):
    cdef const unsigned char[::1] delays, _port_waits
    cdef readonly bint idle_waits
    cdef const short[::1] _floating_offsets
    cdef int _floating_base
    cdef readonly list overlays
    cdef unsigned int _contended_mask, _contended_match

    @cython.locals(offset=int)
    cpdef unsigned int floating(self) noexcept
    @cython.locals(position=cython.longlong)
    cdef inline void _spend(self, int length, int waits) noexcept

    cpdef unsigned int fetch(self, unsigned int address) noexcept
    cpdef unsigned int read(self, unsigned int address) noexcept
    @cython.locals(page=cython.uint, flags=int, value=cython.uint)
    cdef inline unsigned int _timed_read(self, int address, int length) noexcept
    @cython.locals(page=cython.uint, flags=int, offset=cython.uint, log=Log)
    cpdef void write(self, int address, unsigned char value) noexcept
    @cython.locals(flags=int, _=int)
    cpdef void idle(self, unsigned int address, int length) noexcept
    @cython.locals(tap=Tap, value=cython.uint, answer=int, claimed=bint)
    cpdef unsigned int port_in(self, unsigned int port) noexcept
    @cython.locals(tap=Tap)
    cpdef void port_out(self, unsigned int port, unsigned int value) noexcept
    cpdef void time_port(self, unsigned int port) noexcept
    @cython.locals(waits=int)
    cdef inline void _await_port_data(self, unsigned int port) noexcept
    @cython.locals(selected=bint)
    cdef inline int _waits_of(self, unsigned int port) noexcept
