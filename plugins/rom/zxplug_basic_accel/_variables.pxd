from zxplug_basic_accel._guest cimport *
from zxplug_basic_accel._strings cimport Strings

cdef class Variables(Strings):
    cdef int kind, name, rest_of_name

    cdef int read_name(self) except -1
    cdef int look_vars(self) except -1
    cdef int _match_long_name(self, int address) except -1
    cdef int function_argument(self) except -1
    cdef int fn_skpovr(self, int address) except -1
    cdef int element(self, int array) except -1
    cdef int stack_string_variable(self, int variable) except -1
    cdef int slice_while_bracketed(self) except -1
    cdef int _subscripts(self, int limits, int count) except -1
    cdef int times(self, int first, int second) except -1
    cdef int find_destination(self) except -1
    cdef int val_fet(self) except -1
    cdef int let_number(self) except -1
    cdef int _new_number(self) except -1
    cdef int _letters_in_name(self) except -1
    cdef int _let_string(self) except -1
    cdef int _l_string(self, int letter) except -1
    cdef int dim(self) except -1
    cdef int _dim_from(self, int kind, int dimension, int size) except -1
