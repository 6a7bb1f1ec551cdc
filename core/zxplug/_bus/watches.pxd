cimport cython

from zxplug._bus.memory_map cimport CONTENDED, COUNTED, LOGGED, WATCHED
from zxplug._bus.ports cimport Ports
from zxplug.taps cimport Tap

cdef class Watches(Ports):
    cdef readonly bint memory_watched
    cdef tuple _mapped_readers, _mapped_writers, _watchers

    @cython.locals(tap=Tap, value=int)
    cdef unsigned int _watched_read(self, str kind, unsigned int address, unsigned int stored) noexcept
    @cython.locals(tap=Tap, taken=bint)
    cdef bint _watched_write(self, unsigned int address, unsigned int value) noexcept
    @cython.locals(tap=Tap, selected=bint)
    cdef void _report(self, str kind, unsigned int address, unsigned int value) noexcept
