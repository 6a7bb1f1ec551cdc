cimport cython

from zxplug.bus cimport Bus

cdef long long _NEVER

@cython.final
cdef class Timer:
    cdef Bus _bus
    cdef object _callback
    cdef long long _due, _fired_due, _fired_visit
    cdef readonly long long period
    cdef readonly object owner

@cython.final
cdef class Scheduler:
    cdef Bus _bus
    cdef readonly dict timers
    cdef long long _jumps, _left_at, _landed_at, _visits
    cdef public bint _cut_short

    @cython.locals(outer=cython.longlong)
    cpdef _run(self, object cpu, long long end, bint outermost)
    cpdef void _note_departure(self) noexcept
    @cython.locals(bus=Bus, timer=Timer, earliest=Timer, due=cython.longlong, now=cython.longlong,
                   jumps=cython.longlong)
    cdef _run_timers_and_cpu(self, object cpu, long long end, bint outermost)
    @cython.locals(timer=Timer)
    cpdef dict _snapshot(self)
    @cython.locals(timer=Timer)
    cpdef _restore(self, dict state)
