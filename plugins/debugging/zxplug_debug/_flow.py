"""The Z80 opcodes that move control between routines."""

import zxplug

CALLS = frozenset([0xCD, *range(0xC4, 0x100, 8)])
RESTARTS = frozenset(range(0xC7, 0x100, 8))
POPS = frozenset(range(0xC1, 0x100, 0x10))
PUSHES = frozenset(range(0xC5, 0x100, 0x10))
JP_HL = 0xE9  # and JP (IX) and JP (IY), after their prefixes
_INDEX_PREFIXES = (0xDD, 0xFD)
_EXTENDED = 0xED
_LOADS_OF_SP = (0x31, 0xF9, 0xED7B)


def opcode_at(bus: zxplug.Bus, address: int) -> int:
    """The opcode there, without any IX or IY prefix. One that follows ED is given as 0xEDnn."""
    opcode = bus.peek(address)
    if opcode in _INDEX_PREFIXES:
        return bus.peek(address + 1)
    return opcode << 8 | bus.peek(address + 1) if opcode == _EXTENDED else opcode


def is_call(opcode: int) -> bool:
    return opcode in CALLS or opcode in RESTARTS


def loads_sp(opcode: int) -> bool:
    return opcode in _LOADS_OF_SP


def repeats(opcode: int) -> bool:
    """Whether it is LDIR or one of its seven relatives."""
    return opcode & 0xFFF4 == 0xEDB0
