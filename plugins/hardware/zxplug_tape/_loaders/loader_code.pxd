cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core

cdef int _EAR, _SIGN, _CARRY, _REACH

@cython.locals(address=int, ear=int, step=int, opcode=int, operand=int, mask=int, condition=int)
cpdef bint tests_ear(Bus bus, Core cpu, bint counting) noexcept
cdef bint _is_branch(int opcode) noexcept
cdef int _length(int opcode) noexcept
