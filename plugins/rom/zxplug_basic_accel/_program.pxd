from zxplug_basic_accel._guest cimport *

cdef class Program(Guest):
    cdef int statements_left, line_last

    cdef int get_char(self) except -1
    cdef int next_char(self) except -1
    cdef int separator(self, int char) except -1
    cdef bint is_digit(self, int char) except -1
    cdef bint alpha(self, int char) except -1
    cdef bint alphanum(self, int char) except -1
    cdef int next_one(self, int address) except -1
    cdef int line_number(self, int address) except -1
    cdef int line_addr(self, int line) except -1
    cdef int each_stmt(self, int address, int token) except -1
    cdef int _skip_statement(self) except -1
    cdef int look_prog(self, int address, int token) except -1

    # The C compiler inlines only within one module, so the smallest of the inherited methods are repeated here.
    cdef inline int peek(self, int address) noexcept:
        address &= 0xFFFF
        return self.store[address + (self.rom_offset if address < self.rom_top else self.bus.read_offset[address >> 8])]

    cdef inline void poke(self, int address, int value) noexcept:
        address &= 0xFFFF
        if self.saved_in[address >> 8] != self.round:
            self.save(address >> 8)
        self.store[address + self.bus.write_offset[address >> 8]] = value & 0xFF

    cdef inline int word(self, int address) noexcept:
        if address & 0xFF == 0xFF:  # the next page may lie elsewhere
            return self.peek(address) | self.peek(address + 1) << 8
        address &= 0xFFFF
        address += self.rom_offset if address < self.rom_top else self.bus.read_offset[address >> 8]
        return self.store[address] | self.store[address + 1] << 8

    cdef inline void set_word(self, int address, int value) noexcept:
        if address & 0xFF == 0xFF:  # the next page may lie elsewhere
            self.poke(address, value)
            self.poke(address + 1, value >> 8)
            return
        address &= 0xFFFF
        if self.saved_in[address >> 8] != self.round:
            self.save(address >> 8)
        address += self.bus.write_offset[address >> 8]
        self.store[address] = value & 0xFF
        self.store[address + 1] = value >> 8 & 0xFF

    cdef inline int require(self, bint condition) except -1:
        return 0 if condition else self.decline()

    cdef inline int enter(self, int routine) except -1:
        self.work += ROUTINE_TSTATES
        return self.require(not self.barred[routine & 0x3FFF] and self.work <= MOST_TSTATES)
