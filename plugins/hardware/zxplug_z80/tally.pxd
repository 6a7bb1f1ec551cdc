cdef enum:  # as in _names.py
    ONWARD, CALL, RETURN, JUMP, JUMP_INDIRECT, MOVED

cdef class Tally:
    cdef readonly long long[::1] runs, tstates, jumps
    cdef readonly int[::1] readers, writers
    cdef readonly short[::1] addresses
    cdef int[::1] regions
    cdef int places, region, running, flow
    cdef unsigned int pc, sp

    cdef int arrive(self, int pc, int place) except -1
    cdef int interrupt(self, int pc) except -1
    cdef int halt(self) except -1
