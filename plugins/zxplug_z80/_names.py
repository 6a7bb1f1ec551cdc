"""Register slots and flag bits for the uncompiled core. core.pxd gives the same names to the C compiler."""

# Slots 0-7 follow the three-bit register field of an opcode; 6 there means (HL), so F can have it.
B, C, D, E, H, L, F, A, IXH, IXL, IYH, IYL = range(12)
AT_HL = 6

CARRY = 0x01
SUBTRACT = 0x02
PARITY = 0x04  # also overflow
HALF = 0x10
XY = 0x28  # the undocumented bits 3 and 5
ZERO = 0x40
SIGN = 0x80
SZP = SIGN | ZERO | PARITY

CONTENDED, LOGGED = 1, 2  # the bus's page flags
NO_FLOOR = 0x10000


def rarely() -> None:
    """Compiled, this moves the branch that it is in out of the way of the common path."""
