cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core
from zxplug_z80.tally cimport CALL, JUMP, MOVED, ONWARD, REGION, RETURN, Tally

cdef enum:  # as in _constants.py
    UNASKED = 0
    STARTS = 1
    STARTS_NONE = 2
    ANYWHERE = 1
    ROUTINE_START = 2
    FIRST_PLACE = 1
    OTHER_CALLERS = 0x100
    MAX_DEPTH = 200
    MAX_CHAINS = 100000
    NODE_ROOM = 200000

@cython.final
cdef class CallTracker:
    cdef Bus _bus
    cdef Core _cpu
    cdef Tally _tally
    cdef object _discover
    cdef readonly long long[::1] reentries, earlier_work, waits, entries
    cdef readonly int[::1] parents, routines
    cdef int[::1] _spans, _resumes, _last_children, _next_siblings, _worked_nodes
    cdef signed char[::1] _starts
    cdef long long[::1] _work_by_node
    cdef readonly int nodes
    cdef int _depth, _worked_count, _interrupted_pc, _interrupted_routine
    cdef bint _unusual, _lost, _interrupting, _waiting
    cdef long long _since
    cdef readonly long long work_start, worst_work, worst_start
    cdef readonly object frames, worst_nodes
    cdef int[::1] _stack_routines, _stack_nodes, _stack_levels

    @cython.locals(place=int)
    cpdef span(self, int start, int end)
    cdef int region(self, int place) noexcept
    @cython.locals(pc=int)
    cpdef restart(self)

    @cython.locals(level=int, depth=int, current=int, span=int, caller=int, left_one=bint, ordinary=bint,
                   entered=bint)
    cdef int arrive(self, int flow, int pc, int place) except -1
    @cython.locals(interrupted=bint, current=int, routine=int, entered=bint)
    cdef int _arrive_anyhow(self, int flow, int pc, int place, int level) except -1
    cdef void interrupt(self, int pc) noexcept
    cdef halt(self)

    @cython.locals(caller=int, routine=int)
    cdef inline int _call(self, int pc, int place, int level) except -1
    cdef inline void _note_return_address(self, int caller, int level) noexcept
    @cython.locals(called=bint)
    cdef inline int _land(self, int pc, int place, int level, bint moved) except -1
    cdef inline bint _has_label(self, int pc, int place) except -1
    cdef inline void _mark_start(self, int place) noexcept
    @cython.locals(depth=int)
    cdef inline bint _move_to(self, int routine, int level) noexcept
    cdef inline void _unwind(self, int level) noexcept
    @cython.locals(node=int)
    cdef inline void _push(self, int routine, int level) noexcept
    cdef inline void _count_call(self, bint entered) noexcept

    @cython.locals(node=int, first=int)
    cdef inline int _find_node(self, int parent, int routine) noexcept
    @cython.locals(others=int)
    cdef int _new_node(self, int parent, int routine) noexcept
    @cython.locals(node=int, sibling=int)
    cdef int _add_node(self, int parent, int routine) noexcept

    cpdef void catch_up(self) noexcept
    cpdef long long work(self) noexcept
    @cython.locals(elapsed=cython.longlong, node=int)
    cdef inline void _charge(self) noexcept
    @cython.locals(index=int)
    cpdef dict work_by_node(self)
    @cython.locals(index=int, node=int)
    cdef _end_work(self, bint is_frame)
    cdef inline int _place(self, int address) noexcept
    @cython.locals(low=int)
    cdef inline int _stacked(self, int level) noexcept
