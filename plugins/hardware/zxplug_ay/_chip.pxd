cimport cython

cdef bytes _REGISTER_MASKS
cdef int _NOISE_PERIOD, _MIXER, _VOLUME_A, _ENVELOPE_PERIOD, _ENVELOPE_SHAPE, _PORT_A, _PORT_A_PINS
cdef int _USE_ENVELOPE, _HOLD, _ALTERNATE, _ATTACK, _CONTINUE
cdef int _CHANNELS, _NOISE, _ENVELOPE, _COUNTERS, _RAMP, _NOISE_LENGTH


@cython.final
cdef class Chip:
    cdef public unsigned char selected
    cdef long long _tstates_per_tick, _tick
    cdef object _output
    cdef const unsigned char[::1] _noise
    cdef unsigned char[::1] _registers
    cdef long long[::1] _counts, _phases
    cdef double[::1] _levels

    @cython.locals(counter=int)
    cpdef tuple snapshot(self, long long tstates)
    @cython.locals(register=int, counter=int)
    cpdef restore(self, tuple state)
    @cython.locals(register=int)
    cpdef bytes registers(self)
    @cython.locals(value=int, pins=int, is_output=int)
    cpdef int read(self) except -1
    cpdef write(self, long long tstates, int register, int value)
    @cython.locals(end="long long")
    cpdef run_to(self, long long tstates)
    @cython.locals(fine=int, period=int)
    cdef inline int _period(self, int counter) noexcept
    cdef inline int _cycle(self, int counter) noexcept
    cdef inline long long _ticks_to_fire(self, int counter) noexcept
    @cython.locals(counter=int, beyond="long long", period=int, phase="long long")
    cdef void _advance(self, long long ticks) noexcept
    @cython.locals(channel=int, volume=int, off=int)
    cdef long long _ticks_unchanged(self, long long ticks) noexcept
    cdef inline bint _envelope_is_single(self) noexcept
    cdef inline bint _envelope_has_ended(self) noexcept
    @cython.locals(volume=int, shape=int, step=int, rising=bint)
    cdef int _volume(self, int channel) noexcept
    @cython.locals(level=double, channel=int, off=int)
    cdef double _level(self) noexcept
