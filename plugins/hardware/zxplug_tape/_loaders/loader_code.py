"""Reading the Z80 code after an IN instruction: does it want the tape, or the keys?"""

from zxplug.bus import Bus
from zxplug_z80.core import Core

# loader_code.pxd makes these C variables.
_EAR, _SIGN, _CARRY = 0x40, 0x80, 0x100  # places for the EAR bit as it is shifted through A and the carry
_REACH = 12  # instructions


def tests_ear(bus: Bus, cpu: Core, counting: bool) -> bool:
    """Whether the code after the IN now running goes on to test bit 6, rather than the keys.

    `counting`, that B is stepping between reads, settles the cases that the code leaves open.
    """
    address = cpu.pc
    ear = _EAR
    for step in range(_REACH):
        opcode = bus.peek(address)
        operand = bus.peek(address + 1)
        if opcode == 0x1F or (opcode == 0xCB and operand == 0x1F):  # RRA, RR A
            ear = ear >> 1 | (ear & 1) << 8
        elif opcode == 0x0F:  # RRCA
            ear = (ear & 0xFF) >> 1 | (ear & 1) << 7
        elif opcode == 0x07 or opcode == 0x17 or opcode == 0x87:  # RLCA, RLA, ADD A,A
            ear = ear << 1 & 0x1FF
        elif opcode == 0xE6 or (0xA0 <= opcode < 0xA6):  # AND n, AND r
            mask = operand if opcode == 0xE6 else cpu.slot(opcode & 7)
            return mask == ear or (counting and mask & ear != 0 and ear == _EAR)
        elif opcode == 0xF6 and operand & ear:  # OR n
            return False
        elif opcode == 0xCB and operand & 0xC7 == 0x47:  # BIT b,A
            return 1 << (operand >> 3 & 7) == ear
        elif _is_branch(opcode):
            condition = opcode >> 4 & (1 if opcode < 0x40 else 3)  # zero, carry, parity or sign
            if (condition == 1 and ear == _CARRY) or (condition == 3 and ear == _SIGN):
                return True
            if condition == 2 and step == 0:  # IN r,(C) sets the parity flag
                return True
        elif not _length(opcode):
            break
        address += _length(opcode)
    return counting and ear == _EAR


def _is_branch(opcode: int) -> bool:
    return opcode & 0xE7 == 0x20 or opcode & 0xC5 == 0xC0  # JR cc; RET cc and JP cc


def _length(opcode: int) -> int:
    """Of the instructions that loaders put between an IN and its test; 0 for the rest."""
    if opcode == 0xCB or opcode == 0xED or opcode == 0xFD or opcode == 0xDD:
        return 2
    if opcode & 0xE7 == 0x20 or opcode & 0xC7 == 0xC6:  # JR cc; arithmetic with a number
        return 2
    if opcode & 0xC7 == 0xC2:  # JP cc
        return 3
    if opcode == 0 or opcode & 0xC7 == 0xC0 or opcode & 0xC7 == 0x07:  # NOP; RET cc; rotations, CPL, SCF
        return 1
    return int(opcode & 0xC6 == 0x04 or 0x40 <= opcode < 0x76 or 0x80 <= opcode < 0xC0)  # INC, DEC; LD; sums
