cimport cython

from zxplug.bus cimport Bus
from zxplug_tape._loaders.loader_code cimport tests_ear
from zxplug_tape._playing.player cimport Player
from zxplug_tape._loaders.skipper cimport LoopSkipper
from zxplug_z80.core cimport Core

cdef int _HIGH, _LOW, _LONGEST_WAIT, _STREAK

@cython.final
cdef class Ear:
    cdef public Player player
    cdef public long long origin
    cdef public bint heard, wants_keys
    cdef Bus _bus
    cdef Core _cpu
    cdef object _wanted
    cdef LoopSkipper _skipper
    cdef long long _last_read
    cdef int _last_b, _streak

    @cython.locals(now=cython.longlong, player=Player, level=int)
    cpdef object read(self, int port)
    @cython.locals(step=int)
    cdef bint _is_loader(self, long long now) noexcept
    cdef inline void _note_read(self) noexcept
