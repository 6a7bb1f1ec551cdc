"""Register slots and flag bits for the uncompiled core. core.pxd gives the same names to the C compiler."""

import operator
from collections.abc import Callable

# Slots 0-7 follow the three-bit register field of an opcode; 6 there means (HL), so F can have it.
B, C, D, E, H, L, F, A, IXH, IXL, IYH, IYL = range(12)
AT_HL = 6
# The operations, in the order of an opcode's `yyy` field.
ADD, ADC, SUB, SBC, AND, XOR, OR, CP = range(8)
RLC, RRC, RL, RR, SLA, SRA, SLL, SRL = range(8)

CARRY = 0x01
SUBTRACT = 0x02
PARITY = 0x04  # also overflow
HALF = 0x10
XY = 0x28  # the undocumented bits 3 and 5
ZERO = 0x40
SIGN = 0x80
SZP = SIGN | ZERO | PARITY

CONTENDED, LOGGED, WATCHED = 1, 2, 4  # the bus's page flags
CONTENDED_NOTE = -0x4100  # added to a note in `plain_code` on a contended page: below any other note
NO_FLOOR = 0x10000

# How control came to an instruction, for a `Tally`.
ONWARD = 0  # from the instruction before, or by a relative or conditional jump
CALL = 1  # by CALL, RST or an interrupt
RETURN = 2
JUMP = 3  # by JP nn
JUMP_INDIRECT = 4  # by JP (HL), JP (IX) or JP (IY)
MOVED = 5  # by Python code that set PC
RUNS, TSTATES, JUMPS, REGION = range(4)  # its cells for one place

COMPILED = False
likely = unlikely = operator.truth  # compiled, these tell the C compiler how to lay out a branch
# Macros in core.pxd, which only compiled code calls.
specialise: Callable[..., None]
specialise_cb: Callable[..., None]


def rarely() -> None:
    """Tell the C compiler that the branch which calls this is seldom taken."""
