cimport cython

from zxplug.bus cimport Bus
from zxplug_z80.core cimport Core, word

cdef int _COMPARED, _PAGES

@cython.final
cdef class Moment:
    cdef readonly unsigned int[::1] registers
    cdef word r, memptr, q
    cdef bint halted
    cdef readonly long long tstates
    cdef readonly bytearray memory
    cdef readonly tuple layout
    cdef public tuple latches

@cython.final
cdef class Board:
    cdef readonly Core core
    cdef readonly Bus bus
    cdef readonly object memory, ram
    cdef Py_ssize_t _banks, _first_place
    cdef int[::1] _offsets
    cdef unsigned int[::1] _own_registers
    cdef tuple _layout
    cdef bytearray _scratch

    @cython.locals(core=Core)
    cpdef save(self, Moment moment)
    @cython.locals(core=Core, values="unsigned int[::1]", pair=int)
    cpdef load(self, Moment moment)
    @cython.locals(core=Core, pair=int)
    cdef void _read_registers(self, unsigned int[::1] values) noexcept
    @cython.locals(index=int)
    cpdef bint same_registers(self, Board other, unsigned int[::1] ignored_bits)
    cpdef bint has_same_banks(self, Board other)
    cpdef bint same_layout(self, Board other)
    @cython.locals(index=cython.Py_ssize_t)
    cpdef bint has_changed(self, int address, Moment since)
    cpdef bint same_ram(self, Board other)
    @cython.locals(address=int)
    cpdef copy_from(self, Board other, int start, int length)
    cpdef int place_of(self, int address) noexcept
    @cython.locals(page=int, offset=int, changed=bint, active=list)
    cpdef tuple layout(self)
    cpdef set_layout(self, tuple layout)
