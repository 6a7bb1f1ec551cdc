cimport cython

from zxplug.taps cimport Tap

cdef class Clock:
    cdef public long long tstates, deadline, horizon
    cdef long long frame_start
    cdef readonly int frame_tstates
    cdef public bint stopping, nmi_pending
    cdef readonly bint inside_cycle
    cdef public object failure
    cdef public str owner, failure_owner
    cdef readonly long long interrupt_until
    cdef public unsigned char interrupt_data

    cpdef int frame_position(self) noexcept
    cpdef void interrupt(self, long long until) noexcept
    cpdef void cut(self, long long tstates) noexcept
    cpdef void stop(self) noexcept
    cpdef fail(self, object exception, str owner=*)
    @cython.locals(outer=bint)
    cdef object _call(self, Tap tap, object handler, tuple arguments)
    @cython.locals(outer=bint)
    cdef int _ask(self, Tap tap, unsigned int address) noexcept
