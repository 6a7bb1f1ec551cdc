cimport cython

from zxplug.bus cimport Bus
from zxplug_fp_accel.stack cimport Stack

# A star import of _names fills these in.
cdef int ROUTINE_TSTATES, LITERAL_TSTATES, MOST_TSTATES, HEADROOM, BYTES_PER_LEVEL, MOST_LEVELS, ROM_SIZE
cdef int DISPLAY_FILE, ATTRIBUTES, PAGING_VARIABLES, SYSTEM_VARIABLES, AFTER_SYSTEM_VARIABLES
cdef int END_OF_GO_SUBS, TARGET, RETADDR, DEFADD, TVDATA, CHARS, ERR_NR, FLAGS, TV_FLAG, ERR_SP, MODE
cdef int NEWPPC, NSPPC, PPC, SUBPPC, BORDCR, VARS, DEST, CHANS, CURCHL, PROG, NXTLIN, DATADD, E_LINE, K_CUR
cdef int CH_ADD, X_PTR, WORKSP, STKBOT, STKEND, BREG, MEM, FLAGS2, DF_SZ, FLAGX, STRLEN, T_ADDR, SEED
cdef int FRAMES, UDG, COORDS, ECHO_E, DF_CC, DF_CCL, S_POSN, S_POSNL, SCR_CT, ATTR_P, ATTR_T, MASK_T, P_FLAG
cdef int MEMBOT, DIGITS, BCD, DIGIT_COUNT, DECIMAL_EXPONENT, NO_LEADING_SPACE, PRINTER, IN_128_BASIC
cdef int NEW_KEY, NUMERIC, RUNNING, LOWER_SCREEN, AUTOMATIC_LISTING, CLEAR_LOWER_SCREEN, SCREEN_USED
cdef int CAPS_LOCK, CHANNEL_K, WHOLE_STRING, NEW_VARIABLE, OVER, INVERSE, INK_9, PAPER_9, SIMPLE_NUMBER
cdef int SHORT_NAME, ARRAY_OR_LOOP, OVERFLOW, NEGATIVE, AT_TOKEN, AT_STATEMENT, AT_LINE_END, COMMA_CONTROL
cdef int BACKSPACE, CURSOR_RIGHT, ENTER, NUMBER_MARK, INK_CONTROL, PAPER_CONTROL, FLASH_CONTROL
cdef int BRIGHT_CONTROL, INVERSE_CONTROL, AT_CONTROL, TAB_CONTROL, FIRST_BLOCK, FIRST_UDG, TK_SPECTRUM
cdef int TK_RND, TK_INKEY, TK_PI, TK_FN, TK_POINT, TK_SCREEN, TK_ATTR, TK_AT, TK_TAB, TK_VAL_STRING, TK_CODE
cdef int TK_LEN, TK_STR, TK_NOT, TK_BIN, TK_THEN, TK_TO, TK_STEP, TK_DEF_FN, TK_CIRCLE, TK_INK, TK_OVER
cdef int TK_READ, TK_DATA, TK_RESTORE, TK_DIM, TK_REM, TK_FOR, TK_GO_TO, TK_GO_SUB, TK_LET, TK_NEXT, TK_POKE
cdef int TK_PRINT, TK_PLOT, TK_RANDOMIZE, TK_IF, TK_CLS, TK_DRAW, TK_RETURN, OP_JUMP_TRUE, OP_EXCHANGE
cdef int OP_DELETE, OP_TO_POWER, OP_STR_AND_NO, OP_STRS_ADD, OP_VAL_STRING, OP_USR_STRING, OP_NEGATE
cdef int OP_CODE, OP_VAL, OP_LEN, OP_ATN, OP_LN, OP_EXP, OP_SQR, OP_PEEK, OP_IN, OP_USR, OP_STR, OP_CHR
cdef int OP_NOT, OP_JUMP, OP_STK_DATA, OP_DEC_JR_NZ, OP_END_CALC, OP_RE_STACK, OP_SERIES, OP_STK_ZERO
cdef int OP_STK_ONE, OP_STK_PI_2, OP_STK_TEN, TAKES_NUMBER, GIVES_NUMBER, LITERAL_BITS, SLOT_IY, NEXT_CHAR
cdef int KEYTABLE_A, KEY_SCAN, PRINT_OUT, PO_BACK_1, PO_ENTER, PO_TV_2, PO_CONT, PO_FILL, PO_ANY, PO_ATTR
cdef int PO_SCR, TEMPS, CLS, CL_SET, CL_SC_ALL, CL_LINE, ADD_CHAR, KEY_INPUT, PRINT_A_2, CHAN_OPEN
cdef int CHAN_FLAG, MAKE_ROOM, RESERVE, LINE_ADDR, EACH_STMT, NEXT_ONE, RECLAIM_2, OUT_NUM_1, STMT_LOOP
cdef int STMT_L_1, STMT_RET, LINE_RUN, LINE_NEW, REM, LINE_END, LINE_USE, NEXT_LINE, STMT_NEXT, CLASS_01
cdef int VAL_FET_1, NEXT_2NUM, CLASS_06, CLASS_07, CLASS_09, FETCH_NUM, IF_CMD, FOR, F_REORDER, LOOK_PROG
cdef int NEXT, NEXT_LOOP, NEXT_2, READ, DATA, RESTORE, RANDOMIZE, GO_TO, GO_TO_2, POKE, FIND_INT1, FIND_INT2
cdef int GO_SUB, RETURN, DEF_FN, PRINT, CO_TEMP_4, CO_TEMP_5, PIXEL_ADD, POINT_SUB, PLOT, PLOT_SUB
cdef int STK_TO_BC, CIRCLE, C_R_GRE_1, C_ARC_GE1, DRAW, DR_3_PRMS, DR_SIN_NZ, DR_PRMS, DRW_STEPS, ARC_LOOP
cdef int ARC_START, ARC_END, LINE_DRAW, CD_PRMS1, DRAW_SAVE, DRAW_LINE, SCANNING, S_2_COORD, S_SCRN_S
cdef int S_ATTR_S, S_QUOTE, S_RND, S_PI, S_INKEY, S_DECIMAL, S_FN_SBRN, LOOK_VARS, STK_F_ARG, STK_VAR
cdef int SLICING, STK_STORE, INT_EXP1, GET_HL_DE, LET, STK_FETCH, DIM, DEC_TO_FP, DEC_STO_1, NXT_DGT_1
cdef int STACK_BC, NXT_DGT_2, E_TO_FP, E_LOOP, E_TST_END, FP_TO_BC, LOG_2_A, FP_TO_A, PRINT_FP, PF_NEGTVE
cdef int PF_POSTVE, PF_LOOP, PF_SMALL, PF_MORE, CALCADDR, STACK_NUM, SERIES, G_LOOP, TEST_ZERO, EXP
cdef int RSLT_ZERO, LN, VALID, GRE_8, ATN, SMALL, SQR, TO_POWER, XIS0

cdef class Guest(Stack):
    cdef readonly unsigned char[::1] barred, barred_literals
    cdef readonly int lowest_ceiling
    cdef public list port_reads
    cdef bint in_editor_rom, numeric
    cdef int ch_add, sp, ceiling, levels, work
    cdef long long frame_end, _rewirings
    cdef list _listeners

    cdef int load(self) except -1
    cdef int flush(self) except -1
    cdef int change(self, int address, int mask, int bits) except -1
    cdef int decline(self) except -1
    cdef int enter(self, int routine) except -1
    cdef int require(self, bint condition) except -1
    cdef int require_own(self, int address, int length) except -1
    cdef int require_steady(self, int address, int length) except -1
    cdef int test_room(self, int length) except -1
    cdef int descend(self) except -1
    cdef int ascend(self) except -1
    @cython.locals(mask=int, match=int)
    cdef int port_in(self, int port) except -1
    cdef int move(self, int source, int target, int length) except -1
    cdef int move_up(self, int source, int target, int length) except -1
    cdef int pointers(self, int place, int distance) except -1
    cdef int make_room(self, int place, int length) except -1
    cdef int reclaim(self, int place, int length) except -1
    cdef int bc_spaces(self, int length) except -1
