# ruff: noqa: F403, F405
"""The ROMs in which 128 BASIC and +3 BASIC have their own copy of the statement loop.

The copy calls the BASIC ROM for most of its work, through routines in RAM that page that ROM in and out.
"""

from collections.abc import Mapping

import attrs

from zxplug_basic_accel._names import *


@attrs.frozen
class Editor:
    places: Mapping[int, int]  # its addresses for STMT-L-1, STMT-RET, LINE-END and RETURN's last RET
    syntax_table: int
    after_test_zero: int  # where its IF comes back to from the BASIC ROM
    swap_rom: str  # the ROM, and the part of it, from which the paging routines are copied to RAM
    swap: slice
    asks_keypad: bool  # whether INKEY$ does, when no key is down
    restarts: str  # the footprint of its calls to the BASIC ROM
    routines: Mapping[int, str]  # the footprints of its copies
    shift: int = 0  # added to all of these addresses but those of `swap` and `restarts`


_ZX128 = Editor(
    places={STMT_L_1: 0x17C1, STMT_RET: 0x1821, LINE_END: 0x1863, RETURN: 0x1A85},
    syntax_table=0x16DC,
    after_test_zero=0x197B,
    swap_rom="zx128-0",
    swap=slice(0x006B, 0x0088),
    asks_keypad=True,
    restarts="0018-0037 005C-006B",
    routines={
        STMT_LOOP: "17C0-17C1",
        STMT_L_1: "16DC-17AF 17C1-1821 18A1-18A8 18B5-1912",
        STMT_RET: "1821-1838 05D6-05E2",
        LINE_RUN: "1838-184C",
        LINE_NEW: "184C-1862",
        REM: "1862-1863",
        LINE_END: "1863-1870",
        LINE_USE: "1870-1882",
        NEXT_LINE: "1882-189D",
        STMT_NEXT: "18A8-18B5",
        CLASS_07: "191A-1944",
        CLASS_09: "1944-1948",
        IF_CMD: "1967-1981",
        FOR: "1981-19AA",
        READ: "19AA-19EB",
        DATA: "19EB-1A02",
        GO_SUB: "1A53-1A6F",
        RETURN: "1A6F-1A86",
        DEF_FN: "1A8C-1A97 19FE-1A02",
        PRINT: "2178-218C",
        CIRCLE: "21AE-21BE",
        DRAW: "21BE-21D5",
        DIM: "21D5-21EB",
    },
)
_PLUS3 = Editor(
    places={STMT_L_1: 0x0FD1, STMT_RET: 0x1031, LINE_END: 0x1073, RETURN: 0x127C},
    syntax_table=0x0EEB,
    after_test_zero=0x1172,
    swap_rom="plus3-0",
    swap=slice(0x00BD, 0x00F7),
    asks_keypad=False,
    restarts="0018-0037 00AA-00BC",
    routines={
        STMT_LOOP: "0FD0-0FD1",
        STMT_L_1: "0EEB-0FBF 0FD1-1031 10B1-10B8 10C5-1125",
        STMT_RET: "1031-1048 2AF9-2B05",
        LINE_RUN: "1048-105C",
        LINE_NEW: "105C-1072",
        REM: "1072-1073",
        LINE_END: "1073-1080",
        LINE_USE: "1080-1092",
        NEXT_LINE: "1092-10AD",
        STMT_NEXT: "10B8-10C5",
        CLASS_07: "112D-1157",
        CLASS_09: "1157-115B",
        IF_CMD: "115E-1178",
        FOR: "1178-11A1",
        READ: "11A1-11E2",
        DATA: "11E2-11F9",
        GO_SUB: "124A-1266",
        RETURN: "1266-127D",
        DEF_FN: "1283-128E 11F5-11F9",
        PRINT: "217B-218F",
        CIRCLE: "2286-2296",
        DRAW: "2296-22AD",
        DIM: "22AD-22C3",
    },
)

EDITORS = {
    "zx128-0": _ZX128,
    "plus2-0": attrs.evolve(_ZX128, swap_rom="plus2-0", shift=0x1F),
    "plus3-1": _PLUS3,
}
