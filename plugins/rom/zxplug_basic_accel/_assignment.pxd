cimport zxplug_basic_accel._areas as areas
cimport zxplug_basic_accel._calculator as calculator
cimport zxplug_basic_accel._expressions as expressions
cimport zxplug_basic_accel._strings as strings
cimport zxplug_basic_accel._variables as variables
from zxplug_basic_accel._guest cimport *

cdef int find_destination(Guest guest) except -1
cdef int val_fet(Guest guest) except -1
cdef int let_number(Guest guest) except -1
cdef int _new_number(Guest guest) except -1
cdef int _letters_in_name(Guest guest) except -1
cdef int _let_string(Guest guest) except -1
cdef int _l_string(Guest guest, int letter) except -1
cdef int dim(Guest guest) except -1
cdef int _dim_from(Guest guest, int kind, int dimension, int size) except -1
