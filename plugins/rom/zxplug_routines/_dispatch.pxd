cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core

cdef object _references

@cython.final
cdef class Hook:
    cdef Bus bus
    cdef Core core
    cdef object machine, cpu, returns, handler
    cdef readonly str name
    cdef public bint has_replaced
    cdef tuple selector
    cdef Call last_call
    cdef object own_references

    @cython.locals(call=Call)
    cdef Call renew_call(self)
    @cython.locals(call=Call)
    cpdef fire(self)
    @cython.locals(bus=Bus, low=int, high=int)
    cdef inline int stacked(self) noexcept

@cython.final
cdef class Call:
    cdef readonly int address
    cdef int _sp, _return_address
    cdef readonly long long tstates
    cdef readonly bint unwound
    cdef readonly object report
    cdef Hook _hook
    cdef bint _entering
    cdef object _spoils

    @cython.locals(bus=Bus, core=Core)
    cpdef replace(self, tstates=*, spoils=*)
    cdef _require_entering(self, str method)
    cdef _require_z80(self, str member)

cpdef spoils_of(Call call)
