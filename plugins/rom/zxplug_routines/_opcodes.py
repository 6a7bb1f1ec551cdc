"""The little that this package needs to know of Z80 instructions: how control moves, and how long each is."""

from typing import NamedTuple

INDEX_PREFIXES = (0xDD, 0xFD)
JP_HL = 0xE9
CALLS = frozenset([0xCD, *range(0xC4, 0x100, 8)])
RSTS = frozenset(range(0xC7, 0x100, 8))
RETS = frozenset([0xC9, *range(0xC0, 0x100, 8)])
PUSHES = frozenset([0x3B, *range(0xC5, 0x100, 0x10)])  # with DEC SP
EXTENDED = 0xED  # begins RETI and RETN
LONGEST_INSTRUCTION = 4

_JPS = frozenset([0xC3, *range(0xC2, 0x100, 8)])
_JRS = frozenset(range(0x10, 0x40, 8))  # with DJNZ
_UNCONDITIONAL = frozenset([0x18, 0xC3, 0xC9, 0xCD])
_WITH_BYTE = _JRS | {0xCB, 0xD3, 0xDB, *range(0x06, 0x40, 8), *range(0xC6, 0x100, 8)}
_WITH_WORD = _JPS | CALLS | {0x01, 0x11, 0x21, 0x31, 0x22, 0x2A, 0x32, 0x3A}
_AT_HL = {0x34, 0x35, 0x36, 0xCB, *range(0x46, 0xC0, 8), *range(0x70, 0x78)} - {0x76}  # IX and IY add a byte


class Flow(NamedTuple):
    """Where control can go from an instruction."""

    length: int
    target: int | None = None  # of a jump or a call, if the instruction holds it
    goes_on: bool = True  # the next instruction can follow, at once or after a call returns
    is_conditional: bool = False
    is_call: bool = False


def is_call(opcode: int) -> bool:
    return opcode in CALLS or opcode in RSTS


def is_return(code: bytes) -> bool:
    """Whether these two bytes begin a RET of any kind."""
    return code[0] in RETS or (code[0] == EXTENDED and code[1] & 0xC7 == 0x45)


def loads_sp(code: bytes) -> bool:
    """Whether these two bytes begin an LD SP of any kind."""
    return code[code[0] in INDEX_PREFIXES] in (0x31, 0xF9) or code == b"\xed\x7b"


def flow(code: bytes, address: int) -> Flow:
    """The flow of the instruction that these four bytes begin, at `address`."""
    opcode = code[0]
    if opcode == EXTENDED:
        return Flow(4 if code[1] & 0xC7 == 0x43 else 2, goes_on=not is_return(code))
    if opcode in INDEX_PREFIXES:
        if code[1] in (*INDEX_PREFIXES, EXTENDED):  # the second prefix cancels the first
            return Flow(1)
        plain = flow(code[1:] + b"\0", address + 1)
        return Flow(plain.length + 1 + (code[1] in _AT_HL), *plain[1:])
    if opcode in RSTS:
        return Flow(1, opcode & 0x38, is_call=True)
    length = 3 if opcode in _WITH_WORD else 2 if opcode in _WITH_BYTE else 1
    if opcode in _JRS:
        target: int | None = (address + 2 + int.from_bytes(code[1:2], signed=True)) & 0xFFFF
    elif opcode in _JPS or opcode in CALLS:
        target = int.from_bytes(code[1:3], "little")
    elif opcode in RETS:
        target = None
    else:
        return Flow(length, goes_on=opcode != JP_HL)
    is_conditional = opcode not in _UNCONDITIONAL
    return Flow(length, target, is_conditional or opcode in CALLS, is_conditional, opcode in CALLS)
