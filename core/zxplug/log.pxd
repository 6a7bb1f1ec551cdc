cimport cython

@cython.final
cdef class Log:
    cdef readonly long long[::1] times
    cdef readonly unsigned int[::1] values
    cdef readonly long long count
    cdef readonly unsigned int initial, last

    @cython.locals(slot=int)
    cpdef void append(self, long long tstates, unsigned int value) noexcept
    cpdef long long first(self) noexcept
    @cython.locals(low=cython.longlong, high=cython.longlong, middle=cython.longlong)
    cpdef long long find(self, long long tstates) noexcept
    cpdef unsigned int before(self, long long number) noexcept
    @cython.locals(number=cython.longlong)
    cpdef list since(self, long long tstates)
