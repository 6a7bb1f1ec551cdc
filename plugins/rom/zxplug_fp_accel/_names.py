"""The constants of the native calculator. List a new one in a .pxd too, or it will be slow."""

from zxplug_spectrum import sysvars

STEP_TSTATES = 16  # under the 32 for which the ULA holds an interrupt, so that none is missed

# A step has the number of its literal. These steps are not literals.
DISPATCH = 0x100
SERIES_TERM = 0x101
CA_10A_C = 0x102
STEP_KINDS = 0x103

# Literals
JUMP_TRUE = 0x00
EXCHANGE = 0x01
DELETE = 0x02
SUBTRACT = 0x03
MULTIPLY = 0x04
DIVISION = 0x05
TO_POWER = 0x06
OR = 0x07
NO_AND_NO = 0x08
ADDITION = 0x0F
NEGATE = 0x1B
SGN = 0x29
ABS = 0x2A
NOT = 0x30
DUPLICATE = 0x31
JUMP = 0x33
STK_DATA = 0x34
DEC_JR_NZ = 0x35
LESS_0 = 0x36
GREATER_0 = 0x37
END_CALC = 0x38
TRUNCATE = 0x3A
FP_CALC_2 = 0x3B
RE_STACK = 0x3D
SERIES = 0x80
STK_CONST = 0xA0
ST_MEM = 0xC0
GET_MEM = 0xE0

# What the ROM reads from the bits of a comparison's number
COMPARES_EXCHANGED = 1
COMPARES_EQUAL = 2
COMPARES_UPRIGHT = 4  # clear: the answer is inverted
COMPARES_STRINGS = 8

# The ROM
ROM_SIZE = 0x4000
CA_10A_C_CODE = 0x2F8B
CONSTANTS = 0x32C5
ADDRESS_TABLE = 0x32D7
CALCULATE = 0x335B
RE_ENTRY = 0x3365
SERIES_STREAM = 0x344D
SERIES_TERM_CODE = 0x345A
SERIES_TERM_STREAM = 0x3460
END_CALC_CODE = 0x369B

# System variables, and the limits within which the calculator stack is taken on
STKEND = sysvars.STKEND
BREG = sysvars.BREG
MEM = sysvars.MEM
LOWEST_STKEND = 0x5C74  # any lower, and two operands on the stack could overlap those three variables
ROOM = 117  # TEST-ROOM wants 5 + 80 bytes below SP, and the ROM's calls lower SP by less than 32 first

# The Z80
SLOT_B = 0
SLOT_C = 1
SLOT_D = 2
SLOT_H = 4
SLOT_F = 6
SLOT_A = 7
FLAGS_KEPT_BY_ADD_HL = 0xC4
FLAGS_X_Y = 0x28
RET = 0xC9
