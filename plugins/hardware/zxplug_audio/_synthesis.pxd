cimport cython

cdef int _TAPS, _PHASE_BITS, _UNIT_BITS, _FULL_SCALE, _FRACTION_BITS


@cython.final
cdef class Steps:
    cdef public bint wanted
    cdef readonly Py_ssize_t count
    cdef long long[::1] times, heights

    cdef add(self, long long tstates, long long height)
    @cython.locals(kept=Py_ssize_t, index=Py_ssize_t)
    cpdef drop_before(self, long long tstates)


@cython.final
cdef class Track:
    cdef Steps _steps
    cdef int _level

    @cython.locals(scaled=int)
    cpdef set_level(self, long long tstates, double level)
    @cython.locals(index=Py_ssize_t)
    cdef _set_each(self, const long long[::1] times, const double[::1] levels)


@cython.final
cdef class Resampler:
    cdef long long _clock_hz, _samples_per_tstate, _fraction, _level, _leak
    cdef int[::1] _kernel
    cdef double[::1] _slopes

    @cython.locals(position="long long", count="long long")
    cpdef bytes render(self, Steps steps, long long start, long long end)
    @cython.locals(
        slopes="double[::1]", kernel="int[::1]", index=Py_ssize_t, delay="long long", position="long long",
        first="long long", row=Py_ssize_t, height=double, tap=Py_ssize_t,
    )
    cdef _add_steps(self, Steps steps, long long start, long long end)
    @cython.locals(
        samples="short[::1]", level="long long", slope="long long", sample="long long", tail=double,
        index=Py_ssize_t,
    )
    cdef bytes _take(self, Py_ssize_t count)
