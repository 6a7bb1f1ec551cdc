from zxplug_basic_accel._guest cimport *

cdef int move(Guest guest, int source, int target, int length) except -1
cdef int move_up(Guest guest, int source, int target, int length) except -1
cdef int _copy(Guest guest, int source, int target, int length) except -1
cdef int make_room(Guest guest, int place, int length) except -1
cdef int reclaim(Guest guest, int place, int length) except -1
cdef int bc_spaces(Guest guest, int length) except -1
cdef int _pointers(Guest guest, int place, int distance) except -1
