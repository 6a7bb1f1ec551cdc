cimport cython

from zxplug.log cimport Log
from zxplug.taps cimport Tap, Traps

cdef int _OPEN_PAGE, _DISCARD_PAGE, _CONTENDED, _LOGGED, _WATCHED

cdef _require_pages(str what, value, lowest, highest)

@cython.final
cdef class Bus:
    cdef public long long tstates, deadline, horizon
    cdef readonly unsigned char[::1] store
    cdef readonly short[::1] plain_code
    cdef int read_offset[256]
    cdef int write_offset[256]
    cdef unsigned char page_flags[256]
    cdef readonly Traps traps
    cdef readonly int frame_tstates
    cdef public bint stopping, redirected, nmi_pending
    cdef readonly bint inside_cycle, memory_watched
    cdef public object failure
    cdef public str owner, failure_owner
    cdef readonly long long interrupt_until, rewirings
    cdef public unsigned char interrupt_data
    cdef readonly dict banks
    cdef readonly int _serving

    cdef long long frame_start, _served_at, _redirected_at
    cdef int _store_used, _floating_base, _served_address, _redirects
    cdef unsigned int _contended_mask, _contended_match
    cdef const unsigned char[::1] delays
    cdef const short[::1] _floating_offsets
    cdef unsigned char _watched_pages[256]
    cdef object _view, _plain_view
    cdef list _page_banks, _page_logs
    cdef dict _mappings, _logged, _logs
    cdef tuple _readers, _writers, _watchers

    cdef _require_own(self, bank)
    cdef _wipe_notes(self, start, stop)
    cdef _remap(self, address, size, bank, offset)
    @cython.locals(page=int, start=int, flags=int, logged_size=int, logged=bint, mapped=bint, writable=bint)
    cdef _map_pages(self, int address, int size, object bank, int offset)
    cpdef object bank_at(self, int address)
    cpdef unsigned int peek(self, int address) noexcept
    cpdef void poke(self, int address, int value) noexcept
    @cython.locals(at=int, start=int, data=bytearray)
    cpdef bytes peek_range(self, int address, int length)
    @cython.locals(done=cython.Py_ssize_t, at=int, start=int, count=int)
    cpdef poke_range(self, int address, const unsigned char[::1] data)

    @cython.locals(offset=int)
    cpdef unsigned int floating(self) noexcept
    cpdef int frame_position(self) noexcept
    @cython.locals(position=cython.longlong)
    cdef inline void _contend(self, int length) noexcept

    cpdef unsigned int fetch(self, unsigned int address) noexcept
    cpdef unsigned int read(self, unsigned int address) noexcept
    @cython.locals(page=cython.uint, flags=int, value=cython.uint)
    cdef inline unsigned int _timed_read(self, int address, int length) noexcept
    cdef unsigned int _report_read(self, unsigned int address, unsigned int value, int length) noexcept
    @cython.locals(page=cython.uint, flags=int, offset=cython.uint, log=Log)
    cpdef void write(self, int address, unsigned char value) noexcept
    @cython.locals(flags=int, _=int)
    cpdef void idle(self, unsigned int address, int length) noexcept
    @cython.locals(tap=Tap, value=cython.uint, answer=int, claimed=bint)
    cpdef unsigned int port_in(self, unsigned int port) noexcept
    @cython.locals(tap=Tap)
    cpdef void port_out(self, unsigned int port, unsigned int value) noexcept
    cpdef void time_port(self, unsigned int port) noexcept
    cdef inline void _begin_port_cycle(self, unsigned int port) noexcept
    cdef inline void _await_port_data(self, unsigned int port) noexcept

    @cython.locals(outer=bint)
    cdef int _ask(self, Tap tap, unsigned int port) noexcept
    @cython.locals(tap=Tap, selected=bint)
    cdef void _report(self, str kind, unsigned int address, unsigned int value) noexcept
    @cython.locals(outer=bint)
    cdef object _call(self, Tap tap, object handler, tuple arguments)
    @cython.locals(tap=Tap, page=int)
    cdef _rewire(self, tuple taps)

    @cython.locals(page=int)
    cpdef tuple traps_at(self, int address)
    @cython.locals(offset=int)
    cpdef bint trapped(self, int address) noexcept
    cpdef bint served(self, int address) noexcept
    @cython.locals(trap=Tap, started=cython.longlong, pc=int, outer=int)
    cpdef bint serve_traps(self, int address, object cpu) except -1
    cdef void _keep_time_moving(self) noexcept

    cpdef void interrupt(self, long long until) noexcept
    cpdef void cut(self, long long tstates) noexcept
    cpdef void stop(self) noexcept
    cpdef fail(self, object exception, str owner=*)
