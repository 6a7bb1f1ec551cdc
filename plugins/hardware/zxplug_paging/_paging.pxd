cdef int _RAM, _SHADOW_SCREEN, _BASIC_ROM, _LOCK

cdef class Paging:
    cdef object _map, _screen
    cdef list _roms, _rams
    cdef public int _latch

    cpdef _write(self, int port, int value)
    cdef _apply(self, int value, int changed)
