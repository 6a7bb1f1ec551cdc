from zxplug._bus.traps cimport Trapping

cdef class Ports(Trapping):
    cdef readonly long long rewirings
    cdef tuple _connected, _readers, _writers
