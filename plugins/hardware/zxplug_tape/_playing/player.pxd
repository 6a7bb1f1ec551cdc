cimport cython

@cython.final
cdef class Player:
    cdef readonly tuple blocks
    cdef readonly object route, halted_by
    cdef readonly Py_ssize_t step, chunk_number, index
    cdef readonly bint halted
    cdef readonly long long edge, segment_start
    cdef object _stops
    cdef bint _in_sound
    cdef int _level, _last_heard
    cdef Py_ssize_t _segment_number, _count
    cdef bytes _chunk
    cdef const long long[::1] _words

    @cython.locals(word=cython.longlong)
    cpdef int level_at(self, long long position) except -1
    @cython.locals(first=int, level=int, left=Py_ssize_t, edge=cython.longlong)
    cpdef tuple trace(self, long long start, long long end)
    cdef _load(self, bytes chunk)
    cdef bint _next_chunk(self) except -1
