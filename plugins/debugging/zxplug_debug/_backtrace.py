"""Finding the callers on the stack.

Nothing on a Z80's stack marks a return address. So the code is followed, without running it, to the RET that
will use one, counting its pushes and pops. Where that fails, the next word that follows a call is taken.
"""

import collections
from collections.abc import Iterator

import attrs

import zxplug
from zxplug_debug import _flow
from zxplug_debug._disassembler import LONGEST_INSTRUCTION, decode, signed
from zxplug_spectrum import sysvars

_MOST_FRAMES = 64
_MOST_FOLLOWED = 300  # instructions, in search of one RET
_MOST_SKIPPED = 32  # words of data between two return addresses
_RET, _JP, _JR, _DJNZ, _EI, _RST_0, _RST_38 = 0xC9, 0xC3, 0x18, 0x10, 0xFB, 0xC7, 0xFF
_INC_SP, _DEC_SP = 0x33, 0x3B
_STACK_CHANGES = {_INC_SP: 1, _DEC_SP: -1} | dict.fromkeys(_flow.POPS, 2) | dict.fromkeys(_flow.PUSHES, -2)


@attrs.frozen
class StackFrame:
    """A routine that is running, or that is waiting for one it called."""

    address: int
    """PC for the innermost routine, and for each of the others the address at which it will go on."""
    name: str
    """That address as "multiply+3", or as "0x8000" if it has no symbol."""
    sp: int
    """The stack pointer that it has there."""
    source: str | None = None
    """The file and line of that address, if a symbol file gives them."""

    def __str__(self) -> str:
        return f"{self.address:04X}  {self.name}  {self.source or ''}".rstrip()


def callers(machine: zxplug.Machine, has_basic: bool) -> Iterator[tuple[int, int]]:
    """The address and the stack pointer of each frame, the innermost first."""
    address, sp = machine.cpu.pc, machine.cpu.sp or 0x10000
    ramtop = machine.memory.word(sysvars.RAMTOP) if has_basic else 0
    top = ramtop if sp <= ramtop else 0x10000
    for _ in range(_MOST_FRAMES):
        yield address, sp & 0xFFFF
        slot = _slot_of_return(machine, address, sp, top)
        if slot is None:
            return
        address, sp = machine.memory.word(slot), slot + 2


def _slot_of_return(machine: zxplug.Machine, address: int, sp: int, top: int) -> int | None:
    bus, word = machine.bus, machine.memory.word
    for offset, ends_interrupt in _returns_ahead(bus, address):
        slot = sp + offset
        if sp <= slot <= top - 2 and (_follows_call(bus, word(slot)) or (ends_interrupt and word(slot))):
            return slot
    slots = range(sp, min(top - 1, sp + 2 * _MOST_SKIPPED), 2)
    return next((slot for slot in slots if _follows_call(bus, word(slot))), None)


def _follows_call(bus: zxplug.Bus, address: int) -> bool:
    before = bus.peek(address - 1)  # 0xFF is far more often data than RST $38, and RST 0 does not return
    is_restart = before in _flow.RESTARTS and before not in (_RST_0, _RST_38)
    return address > 2 and (bus.peek(address - 3) in _flow.CALLS or is_restart)


def _returns_ahead(bus: zxplug.Bus, start: int) -> Iterator[tuple[int, bool]]:
    """For each RET that the code leads to: how far SP will have risen, and if it may end an interrupt."""
    paths = collections.deque([(start, 0)])
    seen: set[int] = set()
    while paths and len(seen) < _MOST_FOLLOWED:
        address, offset = paths.popleft()
        address &= 0xFFFF
        if address in seen:
            continue
        seen.add(address)
        opcode = _flow.opcode_at(bus, address)
        data = decode(bus.peek_range(address, LONGEST_INSTRUCTION), address, lambda _: None).data
        following = address + len(data)
        if opcode & 0xFFC7 == 0xED45:  # RETI or RETN
            yield offset, True
        elif opcode == _RET:
            yield offset, bus.peek(address - 1) == _EI
        elif opcode != _flow.JP_HL and not _flow.loads_sp(opcode):
            if opcode & 0xFFC7 == 0xC0:  # RET cc
                yield offset, False
            elif opcode == _JP or opcode & 0xFFC7 == 0xC2:
                paths.append((int.from_bytes(data[-2:], "little"), offset))
            elif opcode in (_JR, _DJNZ) or opcode & 0xFFE7 == 0x20:
                paths.append((following + signed(data[-1]), offset))
            if opcode not in (_JP, _JR):
                paths.append((following, offset + _STACK_CHANGES.get(opcode, 0)))
