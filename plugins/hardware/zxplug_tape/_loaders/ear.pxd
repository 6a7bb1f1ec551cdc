cimport cython

from zxplug.bus cimport Bus
from zxplug_tape._loaders.loader_code cimport tests_ear
from zxplug_tape._playing.player cimport Player
from zxplug_tape._loaders.skipper cimport LoopSkipper
from zxplug_z80.core cimport Core, word

cdef int _HIGH, _LOW, _LONGEST_WAIT, _STREAK
cdef word _ROM_END, _IN_FUNCTION, _KEY_LINE, _IN_KEYBOARD

@cython.final
cdef class Ear:
    cdef public Player player
    cdef public long long origin
    cdef public bint heard, wants_keys, keys_read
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
    @cython.locals(address=word, stack=word)
    cdef inline bint _is_programs_own(self) noexcept
    cdef inline void _note_read(self) noexcept
