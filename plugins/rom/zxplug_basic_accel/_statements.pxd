cimport zxplug_basic_accel._assignment as assignment
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._graphics as graphics
cimport zxplug_basic_accel._loops as loops
cimport zxplug_basic_accel._printing as printing
cimport zxplug_basic_accel._program as program
cimport zxplug_basic_accel._screen as screen
cimport zxplug_basic_accel._variables as variables
from zxplug_basic_accel._guest cimport *

cdef int statement(Guest guest, int t_addr) except -1
cdef bint calls_machine_code(Guest guest) noexcept
cdef int _after_name(Guest guest, int address) noexcept
cdef int _rarer_statement(Guest guest, int token) except -1
cdef int _fetch_num(Guest guest, int b) except -1
cdef void _poke(Guest guest) except *
cdef int _if(Guest guest) except -1
cdef int _go_to(Guest guest, int b) except -1
cdef int _go_to_2(Guest guest, int line, int statement) except -1
cdef int _go_sub(Guest guest) except -1
cdef int _return(Guest guest) except -1
cdef int _move_error_address(Guest guest, int sp) except -1
cdef int _read(Guest guest) except -1
cdef int _pass_by(Guest guest, int token) except -1
