"""Which program is in the machine, so that each has a quick save of its own."""

import hashlib
from pathlib import Path

import attrs

import zxplug
from zxplug_spectrum import BANK_SIZE, spectrum_of, sysvars

_LD_PROG = 0x0873  # where the BASIC ROM's LOAD replaces the program
_DIRECT_COMMAND = 0xFFFE  # in PPC
_STARTING_FRAMES = 100  # the ROM has tested and cleared the memory by then
_USED_BY_STARTING = 0x30  # bytes from CHINFO: the channels, and an empty program and edit line
_STACK_BYTES = 0x80


@attrs.define(eq=False)
class Program:
    """A program that came from a file is known by that file's contents; a typed one has no `file`."""

    file: Path | None = None
    digest: str = ""
    quick_save: str = ""  # the name of its quick save, once it has made or loaded one
    started: bool = False  # whether it has been seen in memory, which a tape's is not at first

    @classmethod
    def from_file(cls, path: Path, data: bytes) -> "Program":
        return cls(path, hashlib.sha256(data).hexdigest()[:12])

    @property
    def name(self) -> str:
        return "untitled" if self.file is None else self.file.stem


class ProgramTracker:
    """Holds the `current` program, and notices when the guest replaces it by NEW, LOAD or a crash."""

    def __init__(self, machine: zxplug.Machine, current: Program) -> None:
        self.current = current
        self._machine = machine
        self._spectrum = spectrum = spectrum_of(machine)
        self._trap: zxplug.Handle | None = None
        if spectrum is not None:
            self._trap = machine.bus.on_execute(_LD_PROG, self._on_load, bank=spectrum.basic_rom)

    def close(self) -> None:
        if self._trap is not None:
            self._trap.remove()

    def look(self) -> None:
        """Call between frames. A program has gone once BASIC is waiting for a command with no lines."""
        machine, program = self._machine, self.current
        if self._spectrum is None:
            return
        has_lines = machine.memory.word(sysvars.PROG) != machine.memory.word(sysvars.VARS)
        if not has_lines and self._spectrum.editor.waiting:
            if program.started:
                self.current = Program()
        elif not program.started and not machine.loading:
            in_ram = machine.cpu.pc >= sysvars.CHINFO and not self._spectrum.editor.on_own_stack
            program.started = in_ram or (has_lines and not self._is_starting())

    def _on_load(self) -> None:
        """A program that loads its own next part is still the same program."""
        if self.current.started and self._machine.memory.word(sysvars.PPC) == _DIRECT_COMMAND:
            self.current = Program()

    def _is_starting(self) -> bool:
        machine = self._machine
        return machine.frames < _STARTING_FRAMES and machine.cpu.pc < BANK_SIZE and not machine.cpu.iff1

    def lines(self) -> bytes:
        """The BASIC program in memory, as bytes."""
        memory = self._machine.memory
        start, end = (memory.word(address) for address in (sysvars.PROG, sysvars.VARS))
        return memory[start:end] if self._spectrum is not None and start < end else b""

    @property
    def blank(self) -> bool:
        """Whether it is a Spectrum that has had nothing loaded, typed or poked since it was switched on."""
        if self._spectrum is None or self.current.file is not None or self.current.started:
            return False
        if self._is_starting():
            return True
        memory, start = self._machine.memory, sysvars.CHINFO + _USED_BY_STARTING
        end = memory.word(sysvars.RAMTOP) - _STACK_BYTES
        if self._spectrum.editor.on_own_stack:  # its workspace is paged in at the top
            end = min(end, 3 * BANK_SIZE)
        no_lines = memory.word(sysvars.PROG) == memory.word(sysvars.VARS)
        return no_lines and start < end and not memory[sysvars.LAST_K] and not any(memory[start:end])
