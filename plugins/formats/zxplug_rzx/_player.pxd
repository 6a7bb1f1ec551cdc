cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core

cdef int _LONGEST_INSTRUCTION

@cython.final
cdef class Player:
    cdef readonly long long frame, frames
    cdef Bus _bus
    cdef Core _cpu
    cdef object _machine, _z80, _timer, _suspensions, _changed, _interrupting, _finished, _on_limit
    cdef object _port, _name, _recording, _frames, _part_ends
    cdef bint _loading, _ending, _by_fuse
    cdef long long _part, _fetches, _due
    cdef size_t _reads_used
    cdef bytes _reads
    cdef list _add_ons, _add_on_ports

    @cython.locals(used=size_t)
    cpdef int _read_port(self, int port) except -1
    cdef bint _frame_may_differ(self) except *
    @cython.locals(early=cython.longlong)
    cpdef _check_frame(self)
    @cython.locals(position=cython.longlong)
    cdef long long _early(self) except *
    @cython.locals(frame=cython.longlong, ahead=cython.longlong)
    cdef long long _time_to(self, long long position) noexcept
    @cython.locals(cpu=Core, bus=Bus)
    cdef _begin_frame(self, bint interrupt)
    @cython.locals(cpu=Core)
    cdef bint _admit_interrupt(self) noexcept
