cimport cython

from zxplug.bus cimport Bus

cpdef int read_store(Bus bus, int index) noexcept
cpdef void write_view(unsigned char[::1] view, int index) noexcept
@cython.locals(table="unsigned char[8]")
cpdef int read_c_array(int index) noexcept
cpdef int read_bytes(bytes data, int index) noexcept
cpdef int shift(int count) noexcept
