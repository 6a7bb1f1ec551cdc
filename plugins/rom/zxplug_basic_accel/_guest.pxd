cimport cython
from libc.string cimport memmove, memset

from zxplug_basic_accel._ports cimport Ports
from zxplug_number.arithmetic cimport Operands, bits

cdef enum:  # as in _names.py, which says what they mean; a test compares the two
    ROUTINE_TSTATES = 4, LITERAL_TSTATES = 8, LOOK_UP_TSTATES = 8, SEARCH_TSTATES = 0x20
    MOST_TSTATES = 0x1E8480
    HEADROOM = 0x100, BYTES_PER_LEVEL = 0x20, MOST_LEVELS = 0x40, GO_SUB_ROOM = 0xF, NO_LIMIT = 0x7FFFFFFF
    STAMP_STEP = 0x1000000, VARIABLE_SLOTS = 0x480, SEARCH_SLOTS = 0x100, LINE_GROUP_BITS = 5
    LINE_GROUPS = 0x200
    ROM_SIZE = 0x4000, DISPLAY_FILE = 0x4000, ATTRIBUTES = 0x5800, PAGING_VARIABLES = 0x5B00
    SYSTEM_VARIABLES = 0x5C00, AFTER_SYSTEM_VARIABLES = 0x5CB6, END_OF_GO_SUBS = 0x3E
    TARGET = 0x5B58, RETADDR = 0x5B5A, DEFADD = 0x5C0B, TVDATA = 0x5C0E, CHARS = 0x5C36, ERR_NR = 0x5C3A
    FLAGS = 0x5C3B, TV_FLAG = 0x5C3C, ERR_SP = 0x5C3D, MODE = 0x5C41, NEWPPC = 0x5C42, NSPPC = 0x5C44
    PPC = 0x5C45, SUBPPC = 0x5C47, BORDCR = 0x5C48, VARS = 0x5C4B, DEST = 0x5C4D, CHANS = 0x5C4F
    CURCHL = 0x5C51, PROG = 0x5C53, NXTLIN = 0x5C55, DATADD = 0x5C57, E_LINE = 0x5C59, K_CUR = 0x5C5B
    CH_ADD = 0x5C5D, X_PTR = 0x5C5F, WORKSP = 0x5C61, STKBOT = 0x5C63, STKEND = 0x5C65, BREG = 0x5C67
    MEM = 0x5C68, FLAGS2 = 0x5C6A, DF_SZ = 0x5C6B, FLAGX = 0x5C71, STRLEN = 0x5C72, T_ADDR = 0x5C74
    SEED = 0x5C76, FRAMES = 0x5C78, UDG = 0x5C7B, COORDS = 0x5C7D, ECHO_E = 0x5C82, DF_CC = 0x5C84
    DF_CCL = 0x5C86, S_POSN = 0x5C88, S_POSNL = 0x5C8A, SCR_CT = 0x5C8C, ATTR_P = 0x5C8D, ATTR_T = 0x5C8F
    MASK_T = 0x5C90, P_FLAG = 0x5C91, MEMBOT = 0x5C92
    DIGITS = 0x5CA1, BCD = 0x5CA6, DIGIT_COUNT = 0x5CAB, DECIMAL_EXPONENT = 0x5CAC
    NO_LEADING_SPACE = 1, PRINTER = 2, IN_128_BASIC = 0x10, NEW_KEY = 0x20, NUMERIC = 0x40, RUNNING = 0x80
    LOWER_SCREEN = 1, AUTOMATIC_LISTING = 0x10, CLEAR_LOWER_SCREEN = 0x20, SCREEN_USED = 1, CAPS_LOCK = 8
    CHANNEL_K = 0x10, WHOLE_STRING = 1, NEW_VARIABLE = 2, OVER = 1, INVERSE = 4, INK_9 = 0x10, PAPER_9 = 0x40
    SIMPLE_NUMBER = 0x20, SHORT_NAME = 0x40, ARRAY_OR_LOOP = 0x80
    OVERFLOW = 0x10000, NEGATIVE = 0x20000
    AT_TOKEN = 0, AT_STATEMENT = 1, AT_LINE_END = 2
    COMMA_CONTROL = 6, BACKSPACE = 8, CURSOR_RIGHT = 9, ENTER = 0xD, NUMBER_MARK = 0xE, INK_CONTROL = 0x10
    PAPER_CONTROL = 0x11, FLASH_CONTROL = 0x12, BRIGHT_CONTROL = 0x13, INVERSE_CONTROL = 0x14
    AT_CONTROL = 0x16, TAB_CONTROL = 0x17, FIRST_BLOCK = 0x80, FIRST_UDG = 0x90
    TK_SPECTRUM = 0xA3, TK_RND = 0xA5, TK_INKEY = 0xA6, TK_PI = 0xA7, TK_FN = 0xA8, TK_POINT = 0xA9
    TK_SCREEN = 0xAA, TK_ATTR = 0xAB, TK_AT = 0xAC, TK_TAB = 0xAD, TK_VAL_STRING = 0xAE, TK_CODE = 0xAF
    TK_LEN = 0xB1, TK_USR = 0xC0, TK_STR = 0xC1, TK_NOT = 0xC3, TK_BIN = 0xC4, TK_THEN = 0xCB, TK_TO = 0xCC
    TK_STEP = 0xCD
    TK_DEF_FN = 0xCE, TK_CIRCLE = 0xD8, TK_INK = 0xD9, TK_OVER = 0xDE, TK_READ = 0xE3, TK_DATA = 0xE4
    TK_RESTORE = 0xE5, TK_DIM = 0xE9, TK_REM = 0xEA, TK_FOR = 0xEB, TK_GO_TO = 0xEC, TK_GO_SUB = 0xED
    TK_LET = 0xF1, TK_NEXT = 0xF3, TK_POKE = 0xF4, TK_PRINT = 0xF5, TK_PLOT = 0xF6, TK_RANDOMIZE = 0xF9
    TK_IF = 0xFA, TK_CLS = 0xFB, TK_DRAW = 0xFC, TK_RETURN = 0xFE
    OP_JUMP_TRUE = 0, OP_EXCHANGE = 1, OP_DELETE = 2, OP_SUBTRACT = 3, OP_TO_POWER = 6, OP_ADDITION = 0xF
    OP_STR_AND_NO = 0x10, OP_STRS_ADD = 0x17, OP_VAL_STRING = 0x18, OP_USR_STRING = 0x19, OP_NEGATE = 0x1B
    OP_CODE = 0x1C, OP_VAL = 0x1D, OP_LEN = 0x1E, OP_ATN = 0x24, OP_LN = 0x25, OP_EXP = 0x26, OP_SQR = 0x28
    OP_PEEK = 0x2B, OP_IN = 0x2C, OP_USR = 0x2D, OP_STR = 0x2E, OP_CHR = 0x2F, OP_NOT = 0x30
    OP_DUPLICATE = 0x31, OP_JUMP = 0x33, OP_STK_DATA = 0x34, OP_DEC_JR_NZ = 0x35, OP_END_CALC = 0x38
    OP_TRUNCATE = 0x3A, OP_RE_STACK = 0x3D, OP_SERIES = 0x80, OP_STK_ZERO = 0xA0, OP_STK_ONE = 0xA1
    OP_STK_PI_2 = 0xA3, OP_STK_TEN = 0xA4, OP_ST_MEM = 0xC0, OP_GET_MEM = 0xE0, TAKES_NUMBER = 0x40
    GIVES_NUMBER = 0x80, LITERAL_BITS = 0x3F, COMPARES_EXCHANGED = 1, COMPARES_EQUAL = 2, COMPARES_UPRIGHT = 4
    SLOT_IY = 0xA, NO_FLOOR = 0x10000
    NEXT_CHAR = 0x20, KEYTABLE_A = 0x205, KEY_SCAN = 0x28E, PRINT_OUT = 0x9F4, PO_BACK_1 = 0xA23
    PO_ENTER = 0xA4F, PO_TV_2 = 0xA6D, PO_CONT = 0xA87, PO_FILL = 0xAC3, PO_ANY = 0xB24, PO_ATTR = 0xBDB
    PO_SCR = 0xC55, TEMPS = 0xD4D, CLS = 0xD6B, CL_SET = 0xDD9, CL_SC_ALL = 0xDFE, CL_LINE = 0xE44
    ADD_CHAR = 0xF81, KEY_INPUT = 0x10A8, PRINT_A_2 = 0x15F2, CHAN_OPEN = 0x1601, CHAN_FLAG = 0x1615
    MAKE_ROOM = 0x1655, RESERVE = 0x169E, LINE_ADDR = 0x196E, EACH_STMT = 0x198B, NEXT_ONE = 0x19B8
    RECLAIM_2 = 0x19E8, OUT_NUM_1 = 0x1A1B, STMT_LOOP = 0x1B28, STMT_L_1 = 0x1B29, STMT_RET = 0x1B76
    LINE_RUN = 0x1B8A, LINE_NEW = 0x1B9E, REM = 0x1BB2, LINE_END = 0x1BB3, LINE_USE = 0x1BBF
    NEXT_LINE = 0x1BD1, STMT_NEXT = 0x1BF4, CLASS_01 = 0x1C1F, VAL_FET_1 = 0x1C56, NEXT_2NUM = 0x1C79
    CLASS_06 = 0x1C82, CLASS_07 = 0x1C96, CLASS_09 = 0x1CBE, FETCH_NUM = 0x1CDE, IF_CMD = 0x1CF0
    FOR = 0x1D03, F_REORDER = 0x1D16, LOOK_PROG = 0x1D86, NEXT = 0x1DAB, NEXT_LOOP = 0x1DDA, READ = 0x1DED
    DATA = 0x1E27, RESTORE = 0x1E42, RANDOMIZE = 0x1E4F, GO_TO = 0x1E67, GO_TO_2 = 0x1E73, POKE = 0x1E80
    FIND_INT1 = 0x1E94, FIND_INT2 = 0x1E99, GO_SUB = 0x1EED, RETURN = 0x1F23, DEF_FN = 0x1F60, PRINT = 0x1FCD
    CO_TEMP_4 = 0x21FC, CO_TEMP_5 = 0x2211, PIXEL_ADD = 0x22AA, POINT_SUB = 0x22CB, PLOT = 0x22DC
    PLOT_SUB = 0x22E5, STK_TO_BC = 0x2307, CIRCLE = 0x2320, C_R_GRE_1 = 0x233B, C_ARC_GE1 = 0x235A
    DRAW = 0x2382, DR_3_PRMS = 0x238D, DR_SIN_NZ = 0x23A3, DR_PRMS = 0x23C1, DRW_STEPS = 0x2420
    ARC_LOOP = 0x2425, ARC_START = 0x2439, ARC_END = 0x245F, LINE_DRAW = 0x2477, CD_PRMS1 = 0x247D
    DRAW_SAVE = 0x2497, DRAW_LINE = 0x24B7, SCANNING = 0x24FB, S_2_COORD = 0x2522, S_SCRN_S = 0x2535
    S_ATTR_S = 0x2580, S_QUOTE = 0x25B3, S_RND = 0x25F8, S_PI = 0x2627, S_INKEY = 0x2634, S_DECIMAL = 0x268D
    S_FN_SBRN = 0x27BD, LOOK_VARS = 0x28B2, STK_F_ARG = 0x2951, STK_VAR = 0x2996, SLICING = 0x2A52
    STK_STORE = 0x2AB6, INT_EXP1 = 0x2ACC, GET_HL_DE = 0x2AF4, LET = 0x2AFF, STK_FETCH = 0x2BF1, DIM = 0x2C02
    DEC_TO_FP = 0x2C9B, DEC_STO_1 = 0x2CD5, NXT_DGT_1 = 0x2CDA, STACK_BC = 0x2D2B, NXT_DGT_2 = 0x2D40
    E_TO_FP = 0x2D4F, E_LOOP = 0x2D60, E_TST_END = 0x2D71, FP_TO_BC = 0x2DA2, LOG_2_A = 0x2DC1
    FP_TO_A = 0x2DD5, PRINT_FP = 0x2DE3, PF_NEGTVE = 0x2DF2, PF_POSTVE = 0x2DF8, PF_LOOP = 0x2E01
    PF_SMALL = 0x2E24, PF_MORE = 0x2ECB, CONSTANTS = 0x32C5, CALCADDR = 0x32D7, STACK_NUM = 0x33B4
    SERIES = 0x3449, G_LOOP = 0x3453, TEST_ZERO = 0x34E9, EXP = 0x36C4, RSLT_ZERO = 0x370E, LN = 0x3713
    VALID = 0x371C, GRE_8 = 0x373D, ATN = 0x37E2, SMALL = 0x37F8, SQR = 0x384A, TO_POWER = 0x3851
    XIS0 = 0x385D

cdef class Primitives:
    cdef unsigned char ram[0x10008]
    cdef public unsigned char barred[ROM_SIZE]
    cdef int work, ch_add, copied_to
    cdef object copy_rest

@cython.final
cdef class Guest(Primitives):
    cdef readonly Ports ports
    cdef readonly Operands operands
    cdef public unsigned char barred_literals[256]
    cdef readonly int lowest_ceiling
    cdef bint in_editor_rom, asks_keypad, numeric
    cdef int ram_top, after_test_zero, end, sp, popped_to, ceiling
    cdef int kind, name, rest_of_name, flag, start, length, statements_left, line_last
    cdef long long variables_stamp, program_stamp
    cdef long long found_variables[VARIABLE_SLOTS]
    cdef long long search_keys[SEARCH_SLOTS]
    cdef int search_results[SEARCH_SLOTS]
    cdef int line_groups[LINE_GROUPS]
    cdef int line_groups_known

    cdef void load_variables(self) noexcept
    cdef void store_variables(self) noexcept
    cdef void forget_searches(self) noexcept
    cdef int decline(self) except -1
    cdef bint is_running(self) noexcept
    cdef int require_own(self, int address, int length) except -1
    cdef int require_steady(self, int address, int length) except -1
    cdef int skip_over(self) except -1
    cdef int separator(self, int char) except -1

    # The methods of Primitives, as compiled code has them. Change both.

    cdef inline int peek(self, int address) noexcept:
        return self.ram[address & 0xFFFF]

    cdef inline void poke(self, int address, int value) noexcept:
        self.ram[address & 0xFFFF] = value & 0xFF

    cdef inline void change(self, int address, int mask, int bits) noexcept:
        self.poke(address, self.peek(address) & ~mask | bits & mask)

    cdef inline int word(self, int address) noexcept:
        cdef unsigned char *at = &self.ram[address & 0xFFFF]
        return at[0] | at[1] << 8

    cdef inline void set_word(self, int address, int value) noexcept:
        cdef unsigned char *at = &self.ram[address & 0xFFFF]
        at[0], at[1] = value & 0xFF, value >> 8 & 0xFF

    cdef inline bits number(self, int address) noexcept:
        cdef unsigned char *at = &self.ram[address & 0xFFFF]
        cdef unsigned int mantissa = <unsigned int> at[1] << 24 | at[2] << 16 | at[3] << 8 | at[4]
        return <bits> at[0] << 32 | mantissa

    cdef inline void set_number(self, int address, bits number) noexcept:
        cdef unsigned char *at = &self.ram[address & 0xFFFF]
        cdef unsigned int mantissa = number
        cdef unsigned char last_four[4]
        last_four[0], last_four[1] = mantissa >> 24, mantissa >> 16 & 0xFF
        last_four[2], last_four[3] = mantissa >> 8 & 0xFF, mantissa & 0xFF
        at[0] = number >> 32
        memmove(at + 1, last_four, 4)  # one store, from which the next load can be forwarded

    cdef inline void copy_number(self, int source, int target) noexcept:
        self.set_number(target, self.number(source))

    cdef inline void copy(self, int source, int target, int length) noexcept:
        if length > 0 and max(source & 0xFFFF, target & 0xFFFF) + length <= 0x10000:
            memmove(&self.ram[target & 0xFFFF], &self.ram[source & 0xFFFF], length)

    cdef inline void fill(self, int target, int length, int value) noexcept:
        if length > 0 and (target & 0xFFFF) + length <= 0x10000:
            memset(&self.ram[target & 0xFFFF], value & 0xFF, length)

    cdef inline void load_pages(self, int page, int count, unsigned char[::1] store, int offset) noexcept:
        memmove(&self.ram[page << 8], &store[offset], count << 8)

    cdef inline void store_pages(self, int page, int count, unsigned char[::1] store, int offset) noexcept:
        memmove(&store[offset], &self.ram[page << 8], count << 8)

    cdef inline int reach(self, int address) except -1:
        if address > self.copied_to:
            self.copy_rest()
        return 0

    cdef inline int require(self, bint condition) except -1:
        if not condition:
            self.decline()
            return -1
        return 0

    cdef inline int enter(self, int routine) except -1:
        self.work += ROUTINE_TSTATES
        return self.require(not self.barred[routine & 0x3FFF])

    cdef inline int get_char(self) except -1:
        cdef int code = self.peek(self.ch_add)
        return code if code > 0x20 or code == ENTER else self.skip_over()

    cdef inline int next_char(self) except -1:
        self.ch_add += 1
        return self.get_char()
