from zxplug_basic_accel._guest cimport *

cdef int line_number(Guest guest, int address) noexcept
cdef int line_addr(Guest guest, int line) except -1
cdef int _first_line_from(Guest guest, int address, int line) except -1
cdef int skip_to_statement(Guest guest, int before_text, int statement) except -1
cdef int find_def_fn(Guest guest, int letter, int after_letter) except -1
cdef int _search_for_def_fn(Guest guest, int letter, int after_letter) except -1
cdef int _recall(Guest guest, int key) noexcept
cdef void _remember(Guest guest, int key, int result) noexcept
cdef int _slot(int key) noexcept
cdef int fn_skpovr(Guest guest, int address) except -1
cdef int each_stmt(Guest guest, int address, int token) except -1
cdef int _skip_statement(Guest guest) except -1
cdef int look_prog(Guest guest, int address, int token) except -1
