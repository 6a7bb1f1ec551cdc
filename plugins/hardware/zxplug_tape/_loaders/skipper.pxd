cimport cython

from zxplug.bus cimport Bus
from zxplug.taps cimport Tap
from zxplug_z80.core cimport Core

cdef int _AT_HL, _F, _A, _CARRY, _SUBTRACT, _OVERFLOW, _HALF, _ZERO, _SIGN_AND_XY
cdef int _AND, _XOR, _OR, _CP, _LONGEST_LOOP

@cython.final
cdef class LoopSkipper:
    cdef Bus _bus
    cdef Core _cpu
    cdef dict _tables_by_port
    cdef tuple _tables
    cdef long long _rewirings
    cdef int _port, _a, _carry, _zero, _period, _fetches, _counter, _step
    cdef bint _count_sets_flags

    @cython.locals(bus=Bus, cpu=Core, now=cython.longlong, before=cython.longlong,
                   value=int, turns=int, count=int, most=int, flags=int)
    cdef bint skip(self, int port, int answer, long long edge) except -1
    @cython.locals(tap=Tap, value=int)
    cdef inline int _read_tables(self, int port) except -2
    cdef inline int _byte(self, int address) noexcept
    @cython.locals(bus=Bus, offset=int)
    cdef inline bint _is_plain(self, int address) noexcept
    @cython.locals(cpu=Core, start=int, flags=int, operands=int, address=int, opcode=int, as_it_left=bint, _=int)
    cdef inline bint _comes_round(self, int port, int value) noexcept
    @cython.locals(operand=int, holds=bint)
    cdef inline int _execute(self, int opcode, int address) noexcept
    @cython.locals(operation=int)
    cdef inline void _operate(self, int opcode, int operand) noexcept
