cimport cython

@cython.locals(word=cython.Py_ssize_t, row=cython.Py_ssize_t, at=cython.Py_ssize_t, _=int,
               first=cython.uint, second=cython.uint, third=cython.uint, fourth=cython.uint)
cdef _paint(unsigned int[::1] out, const unsigned char[::1] pixels, const unsigned int[::1] colours,
            int start, int rows, int columns, int width)
