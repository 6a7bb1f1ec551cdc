"""A Z80 disassembler."""

from zxplug_debug._disassembler import Instruction, disassemble

__all__ = ["Instruction", "disassemble"]
