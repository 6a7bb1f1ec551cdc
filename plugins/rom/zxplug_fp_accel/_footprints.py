"""Which ROM code each native step stands in for. A hook or patch in that code turns the step off."""

from typing import TypeAlias

from zxplug_fp_accel._names import CA_10A_C, DISPATCH, SERIES_TERM

Footprint: TypeAlias = tuple[range, ...]

_FP_CALC = range(0x0028, 0x002B)
_TEST_ROOM = range(0x1F05, 0x1F15)
_INT_FETCH = range(0x2D7F, 0x2D8C)
_INT_STORE = range(0x2D8E, 0x2DA2)
_PREP_ADD = range(0x2F9B, 0x2FBA)
_FETCH_TWO = range(0x2FBA, 0x2FDD)
_SHIFT_FP = range(0x2FDD, 0x3004)
_ZEROS_4_5 = range(0x2FFB, 0x3004)
_ADD_BACK = range(0x3004, 0x300F)
_HL_TIMES_DE = range(0x30A9, 0x30C0)
_PREP_M_D = range(0x30C0, 0x30CA)
_DIVN_EXPT = range(0x313D, 0x3155)
_TEST_NORM = range(0x3155, 0x31AD)
_RE_ST_TWO = range(0x3293, 0x3297)
_DELETE = range(0x33A1, 0x33A2)
_TEST_ZERO = range(0x34E9, 0x34F9)
_FP_0_1 = range(0x350B, 0x351B)
_STK_PNTRS = range(0x35BF, 0x35C9)

_TEST_5_SP = (range(0x33A9, 0x33B4), _TEST_ROOM)
_DUPLICATE = (range(0x33C0, 0x33C6), *_TEST_5_SP)
_STK_CONST = (range(0x33C8, 0x33F7), *_TEST_5_SP)
_STK_DATA = (range(0x33C6, 0x33C8), *_STK_CONST)
_LOC_MEM = (range(0x3406, 0x340F), *_DUPLICATE)
_EXCHANGE = (range(0x343C, 0x3449),)
_JUMP = (range(0x3686, 0x368F),)
_RE_STACK = (range(0x3297, 0x32C5), _INT_FETCH)
_NEG_TEST = (range(0x3474, 0x3492), _INT_FETCH, _INT_STORE)
_NEGATE = (range(0x346E, 0x3474), _TEST_ZERO, *_NEG_TEST)
_SIGN_TO_C = (range(0x3507, 0x350B), _FP_0_1)
_GREATER_0 = (range(0x34F9, 0x3501), _TEST_ZERO, *_SIGN_TO_C)
_NOT = (range(0x3501, 0x3506), _TEST_ZERO, _FP_0_1)
_FULL_FORM = (_RE_ST_TWO, *_RE_STACK, _FETCH_TWO, _TEST_NORM, _ZEROS_4_5, _ADD_BACK)
_ADDITION = (range(0x3014, 0x30A9), _PREP_ADD, _SHIFT_FP, *_FULL_FORM)
_SUBTRACT = (range(0x300F, 0x3014), *_NEGATE, *_ADDITION)
_MULTIPLY_OR_DIVIDE = (_PREP_M_D, _TEST_ZERO, _DIVN_EXPT, *_FULL_FORM)
_COMPARE = (range(0x353B, 0x3559), range(0x358C, 0x359C), *_EXCHANGE, *_SUBTRACT, *_NOT, *_GREATER_0)


def _nested(address: int) -> Footprint:
    """The footprint of a routine that is RST 28 and a stream of literals. Entering it is one step."""
    return (range(address, address + 1), _FP_CALC)


# A literal that is not here is the Z80's: it works on strings, has effects outside the calculator, or, like
# atn, is machine code up to the RST 28 at which the native loop comes back in.
FOOTPRINTS: dict[int, Footprint] = {
    # CALCULATE, its table and its loop, which every literal needs. Its closing RET is also `delete`.
    DISPATCH: (range(0x32D7, 0x33A1), _DELETE, _STK_PNTRS),
    # The machine code in the series generator's loop, which stacks the next coefficient.
    SERIES_TERM: (range(0x345A, 0x3460), *_STK_DATA),
    CA_10A_C: (range(0x2F8B, 0x2F9B),),
    0x00: (range(0x368F, 0x369B), *_JUMP),  # jump-true
    0x01: _EXCHANGE,
    0x02: (_DELETE,),
    0x03: _SUBTRACT,
    0x04: (range(0x30CA, 0x313D), _HL_TIMES_DE, _INT_STORE, *_MULTIPLY_OR_DIVIDE),  # multiply
    0x05: (range(0x31AF, 0x3214), *_MULTIPLY_OR_DIVIDE),  # division
    0x06: _nested(0x3851),  # to-power
    0x07: (range(0x351B, 0x3524), _TEST_ZERO, _FP_0_1),  # or
    0x08: (range(0x3524, 0x352D), _TEST_ZERO, _FP_0_1),  # no-&-no
    **dict.fromkeys(range(0x09, 0x0F), _COMPARE),
    0x0F: _ADDITION,
    0x1B: _NEGATE,
    0x1F: _nested(0x37B5),  # sin
    0x20: _nested(0x37AA),  # cos
    0x21: _nested(0x37DA),  # tan
    0x22: _nested(0x3833),  # asn
    0x23: _nested(0x3843),  # acs
    0x25: _nested(0x3713),  # ln
    0x26: _nested(0x36C4),  # exp
    0x27: _nested(0x36AF),  # int
    0x28: _nested(0x384A),  # sqr
    0x29: (range(0x3492, 0x34A5), _TEST_ZERO, _INT_STORE),  # sgn
    0x2A: (range(0x346A, 0x346E), *_NEG_TEST),  # abs
    0x30: _NOT,
    0x31: _DUPLICATE,
    0x32: _nested(0x36A0),  # n-mod-m
    0x33: _JUMP,
    0x34: _STK_DATA,
    0x35: (range(0x367A, 0x3686), *_JUMP),  # dec-jr-nz
    0x36: (range(0x3506, 0x3507), *_SIGN_TO_C),  # less-0
    0x37: _GREATER_0,
    0x38: (range(0x369B, 0x36A0),),  # end-calc
    0x39: _nested(0x3783),  # get-argt
    0x3A: (range(0x3214, 0x3293), _INT_STORE),  # truncate
    0x3B: (range(0x33A2, 0x33A9),),  # fp-calc-2
    0x3D: _RE_STACK,
    **dict.fromkeys(range(0x80, 0xA0), (range(0x3449, 0x344D),)),  # series
    **dict.fromkeys(range(0xA0, 0xC0), (range(0x341B, 0x342D), range(0x33F7, 0x3406), *_STK_CONST)),
    **dict.fromkeys(range(0xC0, 0xE0), (range(0x342D, 0x343C), *_LOC_MEM)),  # st-mem
    **dict.fromkeys(range(0xE0, 0x100), (range(0x340F, 0x341B), *_LOC_MEM)),  # get-mem
}
