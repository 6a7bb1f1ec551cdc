cimport cython

cimport zxplug_basic_accel._flow as flow
cimport zxplug_basic_accel._statements as statements
from zxplug.bus cimport Bus
from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._mirror cimport Mirror
from zxplug_z80.core cimport Core

@cython.final
cdef class Interpreter:
    cdef readonly long long statements
    cdef readonly Guest guest
    cdef Core _core
    cdef Bus _bus
    cdef Mirror _mirror
    cdef object _places, _review
    cdef bytes _swap
    cdef bint _knows_128_basic
    cdef int _entry, _statement, _place, _halves, _begun
    cdef int _t_addr[256]
    cdef bint _declined_before[256]
    cdef long long _reviewed_changes, _reviewed_deadline, _last_entered

    @cython.locals(met_machine_code=bint, is_native=bint)
    cpdef at_statement(self)
    @cython.locals(new_run=bint)
    cdef bint _may_begin(self) except -1
    @cython.locals(index=int)
    cdef bint _pages_as_usual(self) except -1
    cdef bint _run(self, int most_halves) except -1
    cdef inline bint _can_begin_statement(self, Guest guest) noexcept
    cdef inline bint _can_begin_half(self, Guest guest) noexcept
    cdef inline int _step(self, Guest guest, int most_halves) except -1
    cdef int _tell_stack_watcher(self) except -1
    cdef int _finish(self) except -1
