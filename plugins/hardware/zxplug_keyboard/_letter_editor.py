"""Lets the 48K's editor take keywords letter by letter, with three traps that act only while it is editing.

Keys are decoded as in L mode wherever the cursor is. On ENTER the line's keywords become tokens, and the ROM
goes on to check it as usual.
"""

import zxplug
from zxplug_spectrum import spectrum_of, sysvars

_K_DECODE, _ED_ENTER, _OUT_C_1, _RECLAIM_2 = 0x0333, 0x1024, 0x18F3, 0x19E8
# The first bytes of those routines in Sinclair's ROMs. A replacement ROM has other code there.
_OPCODES = {_K_DECODE: "7bfe3a38", _ED_ENTER: "e1e1e122", _OUT_C_1: "213b5ccb", _RECLAIM_2: "c5782f47"}


def _has_line_editor(rom: zxplug.Bank) -> bool:
    return all(rom.data[address : address + 4].hex() == code for address, code in _OPCODES.items())


class LetterEditor:
    """The traps that make the editor take letters. They are set at once, and last until `remove`."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        spectrum = spectrum_of(machine)
        banks = [rom for rom in spectrum.roms if _has_line_editor(rom)] if spectrum else []
        if spectrum is None or not banks or "basic" not in machine.devices:
            raise zxplug.Error("spelling keywords out needs Sinclair's 48 BASIC ROM and the plugin basic")
        self._editor = spectrum.editor
        handlers = {_K_DECODE: self._decode, _OUT_C_1: self._show_cursor, _ED_ENTER: self._enter}
        self._traps = [
            machine.bus.on_execute(address, handler, bank=bank)
            for address, handler in handlers.items()
            for bank in banks
        ]
        self._redraw_cursor()

    def remove(self) -> None:
        for trap in self._traps:
            trap.remove()
        self._redraw_cursor()

    def _redraw_cursor(self) -> None:
        """Have the ROM show the line again, since it works out the cursor's mode as it prints it."""
        memory = self._machine.memory
        if self._editor.editing_line and not memory[sysvars.TV_FLAG] & sysvars.TV_FLAG_CLEAR:
            memory[sysvars.TV_FLAG] |= sysvars.TV_FLAG_REDRAW

    def _decode(self) -> None:
        if self._editor.editing_line:
            self._machine.cpu.d |= sysvars.FLAGS_L_MODE  # its copy of FLAGS

    def _show_cursor(self) -> None:
        if self._editor.editing_line:
            self._machine.memory[sysvars.FLAGS] |= sysvars.FLAGS_PRINT_L_MODE

    def _enter(self) -> None:
        memory, cpu = self._machine.memory, self._machine.cpu
        answer = bool(memory[sysvars.FLAGX] & sysvars.FLAGX_INPUT)
        if answer and memory[sysvars.FLAGX] & sysvars.FLAGX_LINE:
            return
        if answer:
            start, end = memory.word(sysvars.WORKSP), memory.word(sysvars.STKBOT) - 1
        else:
            start, end = memory.word(sysvars.E_LINE), memory.word(sysvars.WORKSP) - 2
        line = memory[start : max(start, end)]
        tokenised = self._machine.basic.tokenise_typed(line, answer=answer)
        if len(tokenised) < len(line):
            memory[start:] = tokenised
            memory.set_word(sysvars.K_CUR, start + len(tokenised))
            # The ROM closes the gap and moves its pointers, and then comes back here.
            cpu.hl, cpu.bc = start + len(tokenised), len(line) - len(tokenised)
            cpu.sp = (cpu.sp - 2) & 0xFFFF
            memory.set_word(cpu.sp, _ED_ENTER)
            cpu.pc = _RECLAIM_2
