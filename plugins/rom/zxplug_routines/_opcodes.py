"""The few Z80 opcodes that say how control moves between routines."""

INDEX_PREFIXES = (0xDD, 0xFD)
JP_HL = 0xE9
CALLS = frozenset([0xCD, *range(0xC4, 0x100, 8)])
RSTS = frozenset(range(0xC7, 0x100, 8))
RETS = frozenset([0xC9, *range(0xC0, 0x100, 8)])
PUSHES = frozenset([0x3B, *range(0xC5, 0x100, 0x10)])  # with DEC SP
EXTENDED = 0xED  # begins RETI and RETN


def is_call(opcode: int) -> bool:
    return opcode in CALLS or opcode in RSTS


def is_return(code: bytes) -> bool:
    """Whether these two bytes begin a RET of any kind."""
    return code[0] in RETS or (code[0] == EXTENDED and code[1] & 0xC7 == 0x45)
