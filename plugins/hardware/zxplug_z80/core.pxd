cimport cython

from zxplug.bus cimport Bus
from zxplug.log cimport Log
from zxplug_z80.tally cimport CALL, JUMP, JUMP_INDIRECT, JUMPS, MOVED, ONWARD, REGION, RETURN, RUNS, TSTATES, Tally

cdef extern from *:
    """
    /* The run loop is one function by design, far past the size at which compilers stop inlining. */
    #if defined(__GNUC__) && defined(__OPTIMIZE__)
    #undef CYTHON_INLINE
    #define CYTHON_INLINE __inline__ __attribute__((always_inline))
    #endif
    #if defined(__GNUC__) && !defined(__clang__)
    /* Vector stores of neighbouring registers would take PC out of the host's integer registers. */
    #pragma GCC optimize ("no-tree-vectorize")
    #define zxplug_rarely() { __label__ here; here: __attribute__((cold, unused)); }
    #else
    #define zxplug_rarely()
    #endif
    /* A case for each opcode, in which it is a constant, so that the compiler does the decoding. */
    #define zxplug_1(n, call) case n: { const unsigned int zxplug_opcode = n; call; break; }
    #define zxplug_4(n, c) zxplug_1(n, c) zxplug_1(n + 1, c) zxplug_1(n + 2, c) zxplug_1(n + 3, c)
    #define zxplug_16(n, c) zxplug_4(n, c) zxplug_4(n + 4, c) zxplug_4(n + 8, c) zxplug_4(n + 12, c)
    #define zxplug_64(n, c) zxplug_16(n, c) zxplug_16(n + 16, c) zxplug_16(n + 32, c) zxplug_16(n + 48, c)
    #define zxplug_256(c) zxplug_64(0, c) zxplug_64(64, c) zxplug_64(128, c) zxplug_64(192, c)
    #define zxplug_specialise(f, core, bus, opcode, pc) switch (opcode) { zxplug_256(f(core, bus, zxplug_opcode, pc)) }
    #define zxplug_specialise_cb(f, core, opcode) switch (opcode) { zxplug_256(f(core, zxplug_opcode)) }
    """
    void specialise "zxplug_specialise" (void (*method)(Core, Bus, unsigned int, unsigned int) noexcept,
                                         Core core, Bus bus, unsigned char opcode, unsigned int pc) noexcept
    void specialise_cb "zxplug_specialise_cb" (void (*method)(Core, unsigned int) noexcept,
                                               Core core, unsigned char opcode) noexcept
    void rarely "zxplug_rarely" () noexcept
    bint likely(bint condition) noexcept  # these two are Cython's own macros
    bint unlikely(bint condition) noexcept

ctypedef unsigned int word

cdef enum:  # as in _names.py
    B, C, D, E, H, L, F, A, IXH, IXL, IYH, IYL
    AT_HL = 6
    CARRY = 0x01
    SUBTRACT = 0x02
    PARITY = 0x04
    HALF = 0x10
    XY = 0x28
    ZERO = 0x40
    SIGN = 0x80
    SZP = 0xC4
    CONTENDED = 1
    LOGGED = 2
    WATCHED = 4
    CONTENDED_NOTE = -0x4100
    COMPILED = 1
    NO_FLOOR = 0x10000

cdef enum:
    ADD, ADC, SUB, SBC, AND, XOR, OR, CP
cdef enum:
    RLC, RRC, RL, RR, SLA, SRA, SLL, SRL

cdef long long _NO_LIMIT
cdef int _LONGEST_COPY_TURN

@cython.final
cdef class Core:
    cdef readonly Bus bus
    cdef word slots[12]
    cdef public word sp, pc, memptr, q, af_alt, bc_alt, de_alt, hl_alt, i, im
    cdef public bint iff1, iff2, halted
    cdef public long long fetches, deferred_at, prefix_at, iff_read_at, interrupts, fetch_limit
    cdef public word instruction_pc, return_floor
    cdef public object on_return, on_fetch_limit
    cdef readonly Tally tally
    cdef readonly bint counting
    cdef object _page_marks
    cdef word _r_offset, _r_top, _reported_pc
    cdef long long _reported_at
    cdef unsigned char[::1] _store
    cdef unsigned char _szxy[256]
    cdef unsigned char _szxyp[256]

    cpdef word get_r(self) noexcept
    cpdef void set_r(self, word value) noexcept
    cpdef word slot(self, word number) noexcept
    cpdef void set_slot(self, word number, word value) noexcept
    cdef inline word pair(self, word high) noexcept
    cdef inline void set_pair(self, word high, word value) noexcept

    @cython.locals(bus=Bus, interruptible=bint, check_each=bint, left=cython.longlong)
    cpdef run(self)
    @cython.locals(pc=word, offset=int, note=int)
    cdef int _run_to_horizon(self, Bus bus) except -1
    @cython.locals(go_on=bint, counted=bint, started=cython.longlong, opcode=word, last_q=word)
    cdef _run_through_bus(self, Bus bus, word pc)
    cdef inline bint _ready_to_fetch(self, Bus bus, word pc, int note) noexcept
    cdef inline bint _wait_to_fetch(self, Bus bus, word pc, int note) noexcept
    @cython.locals(last_q=word)
    cdef inline void _run_opcode(self, Bus bus, word opcode, word pc) noexcept
    cdef void _execute(self, Bus bus, word opcode, word hl, word last_q) noexcept
    @cython.locals(bus=Bus, flags=int, count=cython.longlong)
    cdef void _wait_in_halt(self) noexcept
    cdef inline bint _stack_passed_floor(self) noexcept
    cdef inline void _raise_sp(self, Bus bus, word value) noexcept
    cdef _report_return(self)
    cpdef void watch_fetches(self, long long count, object callback) noexcept
    cdef _report_fetch_limit(self)
    cpdef long long opcode_fetches(self) noexcept
    cpdef bint mid_instruction(self) noexcept

    @cython.locals(was_counting=bint)
    cpdef count_into(self, Tally tally)
    @cython.locals(pc=word, offset=int, note=int, place=cython.Py_ssize_t, started=cython.longlong, now=cython.longlong)
    cdef int _count_to_horizon(self, Bus bus, Tally tally) except -1
    cdef inline Py_ssize_t _enter(self, Tally tally, Py_ssize_t place, word pc) except -1
    cdef inline void _count_opcode(self, Bus bus, word opcode, word pc) noexcept
    cdef inline void _count_flow(self, Bus bus, word opcode, word pc) noexcept
    @cython.locals(address=word)
    cdef inline word _byte_after(self, Bus bus, word pc) noexcept
    cdef inline void _expect(self, int flow) noexcept
    @cython.locals(jump=int, place=int, tstates=int)
    cdef inline void _count_skipped_turns(self, int start, int length, int turns) noexcept
    cdef inline int _arrive(self, Bus bus) except -1
    cdef inline int _depart(self) except -1
    @cython.locals(sp=word)
    cdef _count_interrupt(self, Bus bus)

    @cython.locals(bus=Bus, maskable=bint)
    cdef inline bint _interrupt_due(self) noexcept
    @cython.locals(vector=word, low=word)
    cdef void _take_interrupt(self, Bus bus) noexcept

    @cython.locals(pc=word, opcode=word)
    cdef inline word _fetch(self, Bus bus) noexcept
    cdef inline word _read_code(self, Bus bus, word address) noexcept
    cdef inline word _read(self, Bus bus, word address) noexcept
    @cython.locals(end=cython.longlong)
    cdef inline void _write(self, Bus bus, word address, word value) noexcept
    @cython.locals(flags=int, position=cython.longlong)
    cdef inline bint _data_needs_bus(self, Bus bus, word address, int special) noexcept
    cdef inline bint _code_needs_bus(self, Bus bus, word address) noexcept
    @cython.locals(position=cython.longlong)
    cdef inline bint _wait_in_code(self, Bus bus) noexcept
    @cython.locals(position=cython.longlong)
    cdef inline void _idle(self, Bus bus, word address, int length) noexcept
    @cython.locals(delays=int, index=int, _=int, position=cython.longlong)
    cdef inline int _contended_idle_length(self, Bus bus, long long start, int length) noexcept
    cdef inline void _idle_after_fetch(self, Bus bus, int length) noexcept
    @cython.locals(pc=word)
    cdef inline word _next_byte(self, Bus bus) noexcept
    @cython.locals(pc=word, low=word)
    cdef inline word _next_word(self, Bus bus) noexcept
    @cython.locals(address=word, low=word)
    cdef inline word _load_word(self, Bus bus) noexcept
    @cython.locals(address=word)
    cdef inline void _store_word(self, Bus bus, word value) noexcept
    @cython.locals(sp=word)
    cdef inline void _push(self, Bus bus, word value) noexcept
    @cython.locals(sp=word, low=word, high=word)
    cdef inline word _pop(self, Bus bus) noexcept
    cdef inline void _call(self, Bus bus, word address) noexcept
    @cython.locals(pc=word, displacement=word)
    cdef inline void _jump_relative(self, Bus bus, bint taken) noexcept
    @cython.locals(place=word, first=word, loaded=word, other=word)
    cdef inline bint _is_delay_loop(self, Bus bus, word start, int length) noexcept
    @cython.locals(place=word, counter=word, turns=cython.longlong, period=int, index=int)
    cdef void _skip_delay_loop(self, Bus bus, word start, int length) noexcept
    cdef inline word _displace(self, Bus bus, word hl) noexcept
    @cython.locals(address=word)
    cdef inline word _memory_operand(self, Bus bus, word hl) noexcept
    cdef inline word _operand(self, Bus bus, word field, word hl) noexcept
    cdef inline word _indexed(self, word field, word hl) noexcept
    @cython.locals(high=word)
    cdef inline word _pair_or_sp(self, word opcode, word hl) noexcept
    @cython.locals(high=word)
    cdef inline void _set_pair_or_sp(self, Bus bus, word opcode, word hl, word value) noexcept
    @cython.locals(bit=word)
    cdef inline bint _condition(self, word opcode) noexcept

    @cython.locals(a=word, result=word, overflow=word)
    cdef inline void _add(self, word value, word carry) noexcept
    @cython.locals(a=word, result=word, overflow=word)
    cdef inline void _sub(self, word value, word carry) noexcept
    cdef inline word _sum_flags(self, word a, word value, word result) noexcept
    @cython.locals(a=word)
    cdef inline void _cp(self, word value) noexcept
    @cython.locals(value=word)
    cdef inline void _neg(self) noexcept
    cdef inline void _and(self, word value) noexcept
    cdef inline void _xor(self, word value) noexcept
    cdef inline void _or(self, word value) noexcept
    cdef inline void _cpl(self) noexcept
    @cython.locals(result=word, flags=word)
    cdef inline word _inc(self, word value) noexcept
    @cython.locals(result=word, flags=word)
    cdef inline word _dec(self, word value) noexcept
    @cython.locals(a=word, flags=word, carry=word, correction=word, result=word)
    cdef void _daa(self) noexcept
    @cython.locals(flags=word)
    cdef inline void _scf(self, word last_q) noexcept
    @cython.locals(carry=word)
    cdef inline void _ccf(self, word last_q) noexcept
    cdef inline void _bit(self, word mask, word value, word leaked) noexcept
    cdef inline word _res(self, word mask, word value) noexcept
    cdef inline word _set(self, word mask, word value) noexcept
    cdef inline word _rlc(self, word value) noexcept
    cdef inline word _rrc(self, word value) noexcept
    cdef inline word _rl(self, word value) noexcept
    cdef inline word _rr(self, word value) noexcept
    cdef inline word _sla(self, word value) noexcept
    cdef inline word _sra(self, word value) noexcept
    cdef inline word _sll(self, word value) noexcept
    cdef inline word _srl(self, word value) noexcept
    @cython.locals(before=word, flags=word)
    cdef inline void _add16(self, word hl, word value) noexcept
    @cython.locals(before=word, result=word, overflow=word)
    cdef inline void _adc16(self, word value) noexcept
    @cython.locals(before=word, result=word, overflow=word)
    cdef inline void _sbc16(self, word value) noexcept
    @cython.locals(half=word)
    cdef inline word _store_sum(self, word hl, word before, word value, word result) noexcept

    @cython.locals(operation=word)
    cdef inline void _execute_alu(self, word opcode, word value) noexcept
    @cython.locals(operation=word, result=word)
    cdef inline word _execute_shift(self, word opcode, word value) noexcept
    @cython.locals(result=word, mask=word)
    cdef inline word _execute_bits(self, word opcode, word value, word leaked) noexcept
    @cython.locals(target=word, source=word)
    cdef inline void _load_register(self, Bus bus, word opcode, word hl) noexcept
    @cython.locals(slot=word, address=word, value=word)
    cdef inline void _execute_00(self, Bus bus, word opcode, word hl, word last_q) noexcept
    @cython.locals(address=word, value=word)
    cdef inline void _execute_11(self, Bus bus, word opcode, word hl, word last_q) noexcept
    @cython.locals(before=word)
    cdef inline word _exchange(self, word high, word value) noexcept
    @cython.locals(above=word, low=word)
    cdef void _exchange_with_stack(self, Bus bus, word hl) noexcept
    cdef inline void _defer_interrupt(self, Bus bus) noexcept
    cdef inline void _execute_indexed(self, Bus bus, word hl, word last_q) noexcept
    @cython.locals(opcode=word, address=word, value=word)
    cdef inline void _execute_cb(self, Bus bus, word hl) noexcept
    cdef void _execute_cb_register(self, word opcode) noexcept
    @cython.locals(value=word)
    cdef inline void _change_register_bits(self, word opcode) noexcept
    @cython.locals(value=word)
    cdef void _execute_ed(self, Bus bus, word opcode) noexcept
    @cython.locals(address=word, value=word, a=word)
    cdef void _rotate_digits(self, Bus bus, bint left) noexcept
    @cython.locals(step=word, source=word, target=word, count=word, value=word, flags=word)
    cdef inline void _block_load(self, Bus bus, word opcode) noexcept
    @cython.locals(pc=word, code=word, code_flags=int, step=word, source=word, target=word, count=word,
                   position=cython.longlong, end=cython.longlong, source_flags=int, target_flags=int, read=word,
                   written=word, turns=word, stored_at=cython.longlong, idle=int, log=Log)
    cdef void _copy_ahead(self, Bus bus, word opcode) noexcept
    cdef inline long long _after_cycle(self, Bus bus, long long position, int flags, int length) noexcept
    @cython.locals(step=word, source=word, count=word, value=word, result=word, flags=word)
    cdef void _block_compare(self, Bus bus, word opcode) noexcept
    @cython.locals(step=word, address=word, count=word, value=word, total=word, flags=word,
                   checked=word, recount=word, again=bint)
    cdef void _block_port(self, Bus bus, word opcode) noexcept
    cdef inline void _end_block(self, Bus bus, word flags, bint again, word address) noexcept
