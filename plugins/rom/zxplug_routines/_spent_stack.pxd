cimport cython

from zxplug_z80.core cimport Core

cdef int _MOST_ARGUMENTS, _MOST_REMEMBERED

cpdef int depth_below(int slot, int sp) noexcept
cpdef bint loads_sp(int opcode) noexcept
cpdef bint is_call(int opcode) noexcept
cdef bint _adjusts_hl(int opcode) noexcept

@cython.final
cdef class SpentStack:
    cdef Core _core
    cdef readonly bint is_own
    cdef bint _has_called
    cdef int _slot, _return_address, _left_at, _top, _deepest, _borrowed_depth, _computed
    cdef set _own_values, _private
    cdef dict _private_tops

    cdef start(self)
    @cython.locals(core=Core, high=int)
    cdef note(self, int opcode, int sp_before, int hl_before)
    cdef _remember(self, int value)
    @cython.locals(sp=int, was_own=bint, at_entry_level=bint)
    cdef _note_load(self, int opcode, int sp_before)
    @cython.locals(still_pushed=int, in_own_stack=bint, length=int)
    cdef _end_borrowing(self, int sp)
    @cython.locals(core=Core, popped=int)
    cpdef list spent(self)
