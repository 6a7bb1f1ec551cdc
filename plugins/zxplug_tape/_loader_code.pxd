cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core

cdef int _B, _AT_HL, _F, _EAR, _SIGN, _CARRY, _ZERO_AND_CARRY_FLAGS, _REACH, _LOOP_BYTES, _MOST_CONTENTION

@cython.locals(address=int, ear=int, step=int, opcode=int, operand=int, mask=int, condition=int)
cpdef bint tests_ear(Bus bus, Core cpu, bint counting) noexcept
cdef bint _is_branch(int opcode) noexcept
cdef int _length(int opcode) noexcept

@cython.final
cdef class LoopSkipper:
    cdef Bus _bus
    cdef Core _cpu
    cdef bint _observed
    cdef dict _observers
    cdef int _last_port, _period, _fetches, _counter, _step
    cdef long long _rewirings, _last_inputs, _last_fetches, _last_horizon

    @cython.locals(bus=Bus, cpu=Core, inputs=cython.longlong, fetches=cython.longlong, now=cython.longlong,
                   limit=cython.longlong, turned=bint, turns=int, count=int, most=int)
    cpdef skip(self, long long port, int level, long long last_read, long long edge)
    cdef inline long long _read_after(self, long long read, int port) noexcept
    cdef int _is_observed(self, int port) except -1
    @cython.locals(bus=Bus, offset=int)
    cdef inline bint _is_plain(self, int address) noexcept
    @cython.locals(bus=Bus, cpu=Core, start=int, opcode=int, period=int, fetches=int, counter=int, operands=int,
                   address=int, target=int, taken=bint, _=int)
    cdef bint _decode(self) noexcept
