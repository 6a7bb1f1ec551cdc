cimport cython

from zxplug.bus cimport Bus
from zxplug_analyser._calls cimport ANYWHERE, ROUTINE_START, CallTracker
from zxplug_z80.tally cimport ONWARD, REGION, Tally

cdef class Recorder(Tally):
    cdef Bus _bus
    cdef readonly tuple trackers
    cdef CallTracker _only_tracker
    cdef public object sharing
    cdef readonly long long[::1] first_runs

    @cython.locals(flow=int, region=cython.longlong)
    cdef int arrive(self, int pc, int place) except -1
    @cython.locals(tracker=CallTracker)
    cdef int _tell_trackers(self, int flow, int pc, int place) except -1
    @cython.locals(record=cython.longlong, index=int, region=int, tracker=CallTracker)
    cdef int _meet(self, int pc, int place) noexcept
    @cython.locals(tracker=CallTracker)
    cdef int interrupt(self, int pc) except -1
    @cython.locals(tracker=CallTracker)
    cdef int halt(self) except -1
    cpdef int place(self, int address) noexcept
