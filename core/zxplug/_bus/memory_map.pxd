cimport cython

from zxplug._bus.clock cimport Clock

cdef enum:  # as in page_flags.py
    CONTENDED = 1
    LOGGED = 2
    WATCHED = 4
    COUNTED = 8

cdef int _OPEN_PAGE, _DISCARD_PAGE
cdef const short[::1] _NO_NOTES

@cython.locals(number=int)
cdef int _require_pages(str what, value, Py_ssize_t lowest, Py_ssize_t highest) except -1

cdef class MemoryMap(Clock):
    cdef readonly unsigned char[::1] store
    cdef readonly short[::1] plain_code
    cdef int read_offset[256]
    cdef int write_offset[256]
    cdef unsigned char page_flags[256]
    cdef unsigned char _watched_pages[256]
    cdef bint noted_pages[256]
    cdef bint tracks_noted_pages
    cdef readonly dict banks
    cdef int _store_used
    cdef object _view
    cdef list _page_banks, page_logs
    cdef public tuple _active_overlays
    cdef dict _mappings, _logged, _logs

    cdef _require_own(self, bank)
    cdef _wipe_notes(self, Py_ssize_t start, Py_ssize_t stop)
    @cython.locals(rest=int, checked=int)
    cdef int _checked_size(self, address, bank, offset, size) except -1
    cdef _remap(self, int address, int size, bank, int offset)
    cdef list _layers(self)
    @cython.locals(address=int, size=int, offset=int, first=int, end=int)
    cpdef _refresh_pages(self, int start, int stop)
    @cython.locals(page=int, start=int, logged_size=int, logged=bint, writable=bint, contended=bint)
    cdef _map_pages(self, int address, int size, object bank, int offset)
    cpdef object bank_at(self, int address)
    cpdef unsigned int peek(self, int address) noexcept
    cpdef void poke(self, int address, int value) noexcept
    @cython.locals(at=int, start=int, data=bytearray)
    cpdef bytes peek_range(self, int address, int length)
    @cython.locals(done=cython.Py_ssize_t, at=int, start=int, count=int, values="const unsigned char[::1]")
    cpdef poke_range(self, int address, object data)
