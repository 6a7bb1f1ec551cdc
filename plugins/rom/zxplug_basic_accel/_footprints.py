# ruff: noqa: F403, F405
"""Which ROM code each native routine stands in for. A hook or a patch in that code bars the routine.

A footprint is text: runs of addresses in hexadecimal, each from its first to just past its last.
"""

import functools

from zxplug_basic_accel._names import *

_TEST_ROOM = "1F05-1F15"
_TEST_5_SP = f"33A9-33B4 {_TEST_ROOM}"
_POINTERS = "1664-168F"
_INDEXER = "16DB-16E5"
_ALPHANUM = "2C88-2C9B 2D1B-2D22"
_INT_FETCH = "2D7F-2D8C"
_TEST_ZERO = "34E9-34F9"
_FP_0_1 = "350B-351B"
_PO_FETCH_AND_STORE = "0ADC-0B24"
_CL_ADDR = "0E9B-0EAC"
_OUT_CODE = "15EF-15F2"
_UNSTACK_Z = "1FC3-1FC9"
_CALCULATOR = "0028-002B 32D7-33A9 35BF-35C9 369B-36A0"
_CLASS_04 = "1C6C-1C79"
_PASS_BY = "1E37-1E42"

ROUTINES = {
    KEY_SCAN: "028E-02BF",
    PRINT_OUT: f"09F4-0A23 0A5F-0A6D 0AD9-0ADC {_PO_FETCH_AND_STORE}",
    PO_BACK_1: "0A23-0A3D",
    PO_ENTER: "0A4F-0A5F",
    PO_TV_2: "0A6D-0A87",
    PO_CONT: "0A80-0AC3",
    PO_FILL: f"0AC3-0AD9 0C3B-0C41 {_PO_FETCH_AND_STORE}",
    PO_ANY: "0B24-0BDB",
    PO_ATTR: "0BDB-0C0A",
    PO_SCR: "0C55-0CF8 0D02-0D0E",
    TEMPS: "0D4D-0D6B",
    CLS: "0D6B-0DD9",
    CL_SET: f"0DD9-0DFE {_CL_ADDR} {_PO_FETCH_AND_STORE}",
    CL_SC_ALL: "0DFE-0E44",
    CL_LINE: f"0E44-0E9B {_CL_ADDR}",
    ADD_CHAR: "0F81-0F92 1652-1655",
    PRINT_A_2: "0010-0013 15F2-1601 162C-162D",
    CHAN_OPEN: "1601-1615",
    CHAN_FLAG: f"1615-1652 {_INDEXER}",
    MAKE_ROOM: f"1655-1664 {_POINTERS} {_TEST_ROOM}",
    RESERVE: "0030-0038 169E-16B0",
    LINE_ADDR: "196E-1988",
    EACH_STMT: "198B-19B8 18B6-18C1",
    NEXT_ONE: "19B8-19E5",
    RECLAIM_2: f"19E8-19FB {_POINTERS}",
    OUT_NUM_1: "1A1B-1A48 1925-1937",
    STMT_LOOP: "1B28-1B29",
    # With the fetching of characters, SET-WORK, the syntax tables, CHECK-END and SYNTAX-Z
    STMT_L_1: "1B29-1B76 0018-0025 0074-0095 16BF-16D4 1A48-1B17 1BEE-1BF4 1C01-1C1F 2530-2535",
    STMT_RET: "1B76-1B8A 1F54-1F60",
    LINE_RUN: "1B8A-1B9E",
    LINE_NEW: "1B9E-1BB2",
    REM: "1BB2-1BB3",
    LINE_END: "1BB3-1BBF",
    LINE_USE: "1BBF-1BD1",
    NEXT_LINE: "1BD1-1BEC",
    STMT_NEXT: "1BF4-1C01",
    CLASS_01: "1C1F-1C4E",
    VAL_FET_1: "1C4E-1C6C",
    NEXT_2NUM: "1C79-1C82",
    CLASS_06: "1C82-1C8A",
    CLASS_07: "1C96-1CBE",
    CLASS_09: "1CBE-1CDB 21E1-21FC",
    FETCH_NUM: "1CDE-1CEE",
    IF_CMD: f"1CF0-1D03 {_TEST_ZERO}",
    FOR: f"1D03-1D86 {_CLASS_04}",
    LOOK_PROG: "1D86-1DAB",
    NEXT: f"1DAB-1DDA {_CLASS_04}",
    NEXT_LOOP: "1DDA-1DEC",
    READ: "1DEC-1E27",
    DATA: f"1E27-1E37 {_PASS_BY}",
    RESTORE: "1E42-1E4F",
    RANDOMIZE: "1E4F-1E5F",
    GO_TO: "1E67-1E73",
    GO_TO_2: "1E73-1E7A",
    POKE: "1E80-1E94",
    FIND_INT1: "1E94-1E99 1E9C-1E9F",
    FIND_INT2: "1E99-1E9F",
    GO_SUB: f"1EED-1F05 {_TEST_ROOM}",
    RETURN: "1F23-1F36",
    DEF_FN: f"1F60-1F6A {_PASS_BY}",
    PRINT: f"1FCD-2089 21F2-21FC {_UNSTACK_Z}",
    CO_TEMP_4: f"21FC-2211 {_UNSTACK_Z}",
    CO_TEMP_5: "2211-2294",
    PIXEL_ADD: "22AA-22CB",
    POINT_SUB: "22CB-22DC 267B-2684",
    PLOT: "22DC-22E5",
    PLOT_SUB: "22E5-2307",
    STK_TO_BC: "2307-2320",
    CIRCLE: "2320-2382",
    DRAW: "2382-2420",
    DRW_STEPS: "2420-2477",
    LINE_DRAW: "2477-247D",
    CD_PRMS1: "247D-24B7",
    DRAW_LINE: "24B7-24F9",
    SCANNING: f"24FB-250F 2596-25B3 25E8-25F5 2684-268D 26C3-27BD {_INDEXER} {_ALPHANUM}",
    S_2_COORD: "2522-2530",
    S_SCRN_S: "2535-2580 2668-2672 25DB-25E8",
    S_ATTR_S: "2580-2596 2672-267B",
    S_QUOTE: "250F-2522 25B3-25E8",
    S_RND: "25F8-2627 2630-2634",
    S_PI: "2627-2634",
    S_INKEY: "2634-2668 031E-03B5",
    S_DECIMAL: "268D-26C3",
    S_FN_SBRN: "25F5-25F8 27BD-28AB",
    LOOK_VARS: f"28B2-2951 {_ALPHANUM}",
    STK_F_ARG: "28AB-28B2 2951-2996",
    STK_VAR: "2996-2A52 2A7A-2A7D 2AEE-2AF4",
    SLICING: "2A52-2AB1",
    STK_STORE: f"2AB1-2ACC {_TEST_5_SP}",
    INT_EXP1: "2ACC-2AEE",
    GET_HL_DE: "2AF4-2AFF 30A9-30C0",
    LET: "2AFF-2BF1",
    STK_FETCH: "2BF1-2C02",
    DIM: "2C02-2C88",
    DEC_TO_FP: "2C9B-2D28 2D3B-2D4F",
    STACK_BC: f"2D28-2D3B {_CALCULATOR}",
    E_TO_FP: f"2D4F-2D7F {_FP_0_1}",
    FP_TO_BC: f"2DA2-2DC1 {_INT_FETCH}",
    LOG_2_A: "2DC1-2DD5",
    FP_TO_A: "2DD5-2DE3",
    PRINT_FP: f"2DE3-2E24 2E56-2F9B 2FBA-300F {_INT_FETCH} {_OUT_CODE}",
    PF_SMALL: "2E24-2E56",
    STACK_NUM: f"33B4-33C6 {_TEST_5_SP}",
}

# What a literal needs beyond fp_accel's step, which for a function is only the way in
_OWN_LITERALS = {
    0x06: "3851-386E",  # to-power
    0x10: f"352D-353B {_TEST_ZERO}",  # str-&-no
    **dict.fromkeys(range(0x11, 0x17), f"353B-359C 34E9-351B {_TEST_ZERO}"),  # comparisons of strings
    0x17: "359C-35BF",  # strs-add
    0x18: "35DE-361F",  # val$
    0x19: f"34BC-34E7 {_ALPHANUM}",  # usr-$
    0x1C: "3669-3674",  # code
    0x1D: "35DE-361F",  # val
    0x1E: "3674-367A",  # len
    0x1F: "37B5-37DA",  # sin
    0x20: "37AA-37B5 37B7-37DA",  # cos
    0x21: "37DA-37E2",  # tan
    0x22: "3833-3843",  # asn
    0x23: "3843-384A",  # acs
    0x24: "37E2-3833",  # atn
    0x25: "3713-3783",  # ln
    0x26: "36C4-3713",  # exp
    0x27: "36AF-36C4",  # int
    0x28: "384A-3851 386C-386E",  # sqr
    0x2B: "34AC-34B3",  # peek
    0x2C: "34A5-34AC 34B0-34B3",  # in
    0x2E: "361F-3645",  # str$
    0x2F: "35C9-35DC",  # chr$
    0x32: "36A0-36AF",  # n-mod-m
    0x39: "3783-37AA",  # get-argt
    **dict.fromkeys(range(OP_SERIES, OP_STK_ZERO), "3449-346A"),
}
LITERALS = {literal: f"{_CALCULATOR} {_OWN_LITERALS.get(literal, '')}" for literal in range(256)}

# Native NEXT-LOOP is its stream of literals written out, so a hook on any of these bars it.
NEXT_LOOP_LITERALS = (OP_GET_MEM, 0x36, OP_JUMP_TRUE, OP_EXCHANGE, OP_SUBTRACT, 0x37)  # less-0, greater-0

# The way from one statement to the next. Native code can hand over to it with older values in the registers
# than the ROM would have left. A patch might read those, so a patch there leaves whole statements to the ROM.
BETWEEN_STATEMENTS = (
    *(
        STMT_RET,
        STMT_NEXT,
        STMT_LOOP,
        LINE_RUN,
        LINE_NEW,
        LINE_END,
        LINE_USE,
        NEXT_LINE,
        LINE_ADDR,
        EACH_STMT,
    ),
)

# The detours that later BASIC ROMs make through what is spare in the 48K's, by the CALL that each has
# at STMT-R-1: first that of the 128K and +2, then that of the +2A and +3.
DETOURS = {
    "CD 4D 3B": {STMT_RET: "3B4D-3B58", STMT_NEXT: "3B5D-3B67", S_INKEY: "3B6C-3B87", PO_ANY: "3B9F-3BB5"},
    "CD 3B 3A": {STMT_RET: "3A3B-3A46", STMT_NEXT: "3A4B-3A55", S_INKEY: "3A5A-3A7E", PO_ANY: "3A7E-3A94"},
}


@functools.cache
def runs(footprint: str, shift: int = 0) -> tuple[range, ...]:
    limits = (run.split("-") for run in footprint.split())
    return tuple(range(int(start, 16) + shift, int(stop, 16) + shift) for start, stop in limits)


def is_obstructed(chart: bytearray, footprint: str, shift: int = 0) -> bool:
    return any(chart.find(1, run.start, run.stop) >= 0 for run in runs(footprint, shift))
