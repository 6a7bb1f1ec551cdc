"""What a caller of the ROM's loader is asking the tape for."""

import attrs

import zxplug
from zxplug_spectrum import sysvars
from zxplug_tape._model.blocks import HEADER_BYTES, header_of
from zxplug_tape._model.saving import HEADER_FIELDS, HEADER_FLAG, NAME_LENGTH

_DIRECT_COMMAND = 0xFFFE  # in PPC
_VERIFY = 2  # in T_ADDR
_ANY_NAME = 0xFF
_CARRY = 0x01


@attrs.frozen
class Request:
    flag: int
    length: int
    kind: int | None = None  # of the file, if it is BASIC that asks for a header
    name: bytes | None = None
    by_user: bool = False  # a typed command, or any VERIFY; these may ask for the same file again

    @classmethod
    def of(cls, machine: zxplug.Machine) -> "Request":
        """Read the request just inside LD-BYTES. A' holds the flag byte, and carry in F' means a load."""
        cpu, memory = machine.cpu, machine.memory
        request = cls(cpu.af_alt >> 8, cpu.de, by_user=not cpu.af_alt & _CARRY)
        # BASIC has the header that it wants in its workspace, just before the place for the one from tape.
        wanted = cpu.ix - HEADER_FIELDS.size
        if not request.for_header or not memory.word(sysvars.WORKSP) <= wanted < memory.word(sysvars.STKBOT):
            return request
        name = machine.bus.peek_range(wanted + 1, NAME_LENGTH)
        by_user = memory.word(sysvars.PPC) == _DIRECT_COMMAND or memory[sysvars.T_ADDR] == _VERIFY
        return cls(
            request.flag, request.length, memory[wanted], None if name[0] == _ANY_NAME else name, by_user
        )

    @property
    def for_header(self) -> bool:
        return self.flag == HEADER_FLAG and self.length + 2 == HEADER_BYTES

    def wants(self, block: bytes) -> bool:
        if not self.for_header:
            return len(block) == self.length + 2 and block[0] == self.flag
        header = header_of(block)
        return header is not None and self.kind in (None, header.kind) and self.name in (None, header.name)
