"""BASIC's areas of memory, in order: program, variables, edit line, workspace, calculator stack."""

import contextlib
from typing import TYPE_CHECKING

import zxplug
from zxplug_spectrum import sysvars

if TYPE_CHECKING:
    from zxplug_spectrum._spectrum import Spectrum

_POINTERS = range(sysvars.VARS, sysvars.STKEND + 2, 2)  # the fourteen that the ROM moves when it makes room
_PAGED_RAM = 0xC000
_SAFETY_GAP = 80  # the ROM keeps this many bytes clear below the machine stack


class Workspace:
    """`spectrum.workspace`. It works wherever the machine stands, even inside the 128K's editor."""

    def __init__(self, machine: zxplug.Machine, spectrum: "Spectrum") -> None:
        self._machine = machine
        self._spectrum = spectrum

    @property
    def is_set_up(self) -> bool:
        """Whether the pointers to the areas make sense. They do not before start-up, or in most games."""
        program, variables, edit_line, end = map(
            self._machine.memory.word, (sysvars.PROG, sysvars.VARS, sysvars.E_LINE, sysvars.STKEND)
        )
        return sysvars.CHINFO <= program <= variables < edit_line < end

    @property
    def sp(self) -> int:
        """BASIC's stack pointer, which the full-screen editor keeps aside while it runs."""
        machine, spectrum = self._machine, self._spectrum
        return machine.memory.word(spectrum.model.oldsp) if spectrum.editor.on_own_stack else machine.cpu.sp

    @property
    def free(self) -> int:
        """By how many bytes the areas can grow."""
        return max(0, self.sp - _SAFETY_GAP - self._machine.memory.word(sysvars.STKEND) - 1)

    def read(self, start: int, stop: int) -> bytes:
        """Memory as BASIC sees it: with bank 0 at 0xC000, although the 128K's editor hides that bank."""
        if not self._spectrum.model.has_paging:
            return self._machine.memory[start:stop]
        paged = self._spectrum.ram[0].data[max(start - _PAGED_RAM, 0) : max(stop - _PAGED_RAM, 0)]
        return self._machine.memory[start : min(stop, _PAGED_RAM)] + paged

    def write(self, start: int, data: bytes) -> None:
        """Change memory as BASIC sees it."""
        hidden = self._spectrum.model.has_paging and start + len(data) > _PAGED_RAM
        with self._spectrum.paged(ram=0) if hidden else contextlib.nullcontext():
            self._machine.memory[start:] = data

    def append(self, data: bytes) -> int:
        """Add bytes to the workspace proper, just under the calculator's stack. Returns their address."""
        memory = self._machine.memory
        start, end = memory.word(sysvars.STKBOT), memory.word(sysvars.STKEND)
        self.splice(start, start, data)
        memory.set_word(sysvars.STKBOT, start + len(data))
        memory.set_word(sysvars.STKEND, end + len(data))
        return start

    def splice(self, start: int, stop: int, data: bytes) -> None:
        """Put `data` in place of the bytes from `start` up to `stop`, and move all that follows.

        As with the ROM's MAKE-ROOM and RECLAIM, each system variable that points beyond `start` is adjusted.
        """
        memory, growth = self._machine.memory, len(data) - (stop - start)
        if growth > self.free:
            raise zxplug.Error(
                f"BASIC needs {growth:,} more bytes, and {self._machine.name} has {self.free:,}"
            )
        self.write(start, data + self.read(stop, memory.word(sysvars.STKEND)) if growth else data)
        for pointer in _POINTERS if growth else ():
            if (address := memory.word(pointer)) > start:
                memory.set_word(pointer, max(start, address + growth) & 0xFFFF)
