cdef enum:  # as in _names.py
    ONWARD, CALL, RETURN, JUMP, JUMP_INDIRECT, MOVED
cdef enum:
    RUNS, TSTATES, JUMPS, REGION

cdef class Tally:
    cdef readonly long long[::1] cells
    cdef readonly int[::1] readers, writers
    cdef readonly short[::1] addresses
    cdef int places, running, flow
    cdef long long region
    cdef unsigned int pc, sp

    cdef int arrive(self, int pc, int place) except -1
    cdef int interrupt(self, int pc) except -1
    cdef int halt(self) except -1
