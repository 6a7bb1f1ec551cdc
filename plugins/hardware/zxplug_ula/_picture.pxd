cimport cython

from zxplug.log cimport Log

ctypedef unsigned long long spot_pixels

@cython.final
cdef class Painter:
    cdef int _line, _frame, _paper
    cdef unsigned int _flash_bit
    cdef const spot_pixels[::1] _masks, _inks, _papers
    cdef const unsigned short[::1] _rows
    cdef unsigned char[::1] _past

    @cython.locals(position=int, first_end=int, done=int)
    cpdef border(self, spot_pixels[::1] out, long long now, Log writes)
    cdef inline int _spots_before(self, long long elapsed) noexcept
    @cython.locals(entry=cython.longlong, colour=spot_pixels, until=int, index=int)
    cdef _border_spots(self, spot_pixels[::1] out, int spot, int stop, long long first_end, Log writes)
    @cython.locals(position=int, frame_start=cython.longlong, elapsed=int, done=int,
                   change=cython.longlong, oldest_change=cython.longlong, switch=cython.longlong,
                   oldest_switch=cython.longlong, selected=int, flashed=bint, pair=int, left=int, y=int, last=int,
                   fetched_at=cython.longlong, offset=int, count=cython.longlong)
    cpdef paper(self, spot_pixels[::1] out, long long now, unsigned char[::1] screen, int origin, Log changes,
                Log shown, int which)
    @cython.locals(spots=cython.Py_ssize_t, pixels=cython.Py_ssize_t, colours=cython.Py_ssize_t,
                   x=cython.Py_ssize_t, attribute=cython.uint, paper=spot_pixels, mask=spot_pixels)
    cdef inline void _draw_cells(self, spot_pixels[::1] out, int y, int first, int stop,
                                 unsigned int flash_bit) noexcept
