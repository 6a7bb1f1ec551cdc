cimport cython

from zxplug.bus cimport Bus
from zxplug_routines._moment cimport Board
from zxplug_routines._spent_stack cimport SpentStack, depth_below, is_call, loads_sp
from zxplug_z80.core cimport Core

cdef int _DEEPEST_STACK, _ERROR_RESTART

@cython.final
cdef class Trail:
    cdef readonly unsigned char[::1] steps, code

@cython.final
cdef class Stepper:
    cdef Board _board
    cdef readonly SpentStack stack
    cdef readonly long long passes

    @cython.locals(board=Board, core=Core, bus=Bus, stack=SpentStack, start=int, slot=int, end=cython.longlong,
                   pc=int, sp=int, hl=int, before=cython.longlong, address=int, opcode=int, distance=int)
    cpdef run(self, int goal_pc, int goal_sp, long long tstates, Trail trail, bint cautious)
    @cython.locals(core=Core, depth=int, jumped=bint)
    cdef bint _may_have_left(self, int opcode, int slot) noexcept

@cython.locals(core=Core, bus=Bus, low=int, high=int, stacked=int, end=cython.longlong, at_callers_level=bint,
               opcode=int, depth=int, overwritten=bint)
cpdef run_until_sp_is_back(Board board, int slot, int return_address, long long tstates)
cdef bint _wake(Board board) noexcept
@cython.locals(core=Core, bus=Bus, opcode=int)
cdef int _step(Board board) except -1
