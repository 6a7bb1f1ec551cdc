cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core

cdef int _PLAIN, _CALL, _RETURN, _RETURN_IF, _BRANCH, _JUMP, _JUMP_INDIRECT, _UNKNOWN, _MAX_DEPTH, _MAX_NODES

@cython.final
cdef class Recorder:
    cdef readonly list parents, routines, tstates, calls
    cdef Bus _bus
    cdef Core _cpu
    cdef object _identify
    cdef dict _children
    cdef const unsigned char[::1] _flows
    cdef int[::1] _spans, _starts, _resumes, _stack_routines, _stack_nodes, _stack_levels
    cdef int _depth, _last_flow, _last_pc, _last_level, _overflow, _last_spanned, _struck_pc, _struck_routine
    cdef int _bank_count
    cdef long long _since, _interrupts

    @cython.locals(place=int)
    cpdef span(self, int routine, int start, int end)
    @cython.locals(pc=int, level=int, opcode=int, struck=int)
    cpdef step(self)
    @cython.locals(flow=int, risen=int, place=int, routine=int, current=int, near=bint, returned=bint, moved=bint)
    cdef int _arrive(self, int pc, int level) except -1
    @cython.locals(place=int, routine=int, caller=int)
    cdef int _call(self, int pc, int level) except -1
    @cython.locals(routine=int, place=int)
    cdef int _land(self, int pc, int level, bint moved) except -1
    @cython.locals(depth=int)
    cdef int _move_to(self, int routine, int level) except -1
    @cython.locals(place=int, routine=int)
    cdef int _routine_starting(self, int pc, bint called) except -2
    cdef int _unwind(self, int level) except -1
    @cython.locals(parent=cython.longlong, node=int)
    cdef int _push(self, int routine, int level) except -1
    cdef int _node(self, long long parent, int routine) except -1
    cpdef int charge(self) except -1
    cdef inline int _place(self, int address) noexcept
    cdef inline int _stacked(self, int level) noexcept
