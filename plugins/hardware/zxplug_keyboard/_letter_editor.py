"""The 48K editor taking keywords letter by letter, by three traps that act only while it is editing.

Keys are decoded as in L mode wherever the cursor is. On ENTER the line's keywords become tokens, and the ROM
goes on to check it as usual.
"""

import zxplug

_ERR_SP, _FLAGS, _TV_FLAG, _FLAGX = 0x5C3D, 0x5C3B, 0x5C3C, 0x5C71
_E_LINE, _K_CUR, _WORKSP, _STKBOT = 0x5C59, 0x5C5B, 0x5C61, 0x5C63
_PRINTING_IN_L_MODE, _L_MODE = 0x04, 0x08  # in FLAGS
_REDRAW_LINE, _REPORT_SHOWN = 0x08, 0x20  # in TV_FLAG
_INPUT_MODE, _INPUT_LINE = 0x20, 0x80  # in FLAGX
_EDITOR_ERROR_HANDLERS = (0x107F, 0x1167)  # ED-ERROR and ED-FULL

_K_DECODE, _ED_ENTER, _OUT_C_1, _RECLAIM_2 = 0x0333, 0x1024, 0x18F3, 0x19E8
# How each starts in Sinclair's ROMs. Others put other code there.
_OPCODES = {_K_DECODE: "7bfe3a38", _ED_ENTER: "e1e1e122", _OUT_C_1: "213b5ccb", _RECLAIM_2: "c5782f47"}


def _editor_banks(machine: zxplug.Machine) -> list[zxplug.Bank]:
    """The ROMs that hold Sinclair's 48K editor."""
    return [
        bank
        for bank in machine.bus.banks.values()
        if not bank.writable and all(bank.data[at : at + 4].hex() == code for at, code in _OPCODES.items())
    ]


class LetterEditor:
    """At work from its making until `remove`."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._banks = _editor_banks(machine)
        if not self._banks or "basic" not in machine.devices:
            raise zxplug.Error("spelling keywords out needs Sinclair's 48 BASIC ROM and the plugin basic")
        handlers = {_K_DECODE: self._decode, _OUT_C_1: self._show_cursor, _ED_ENTER: self._enter}
        self._traps = [
            machine.bus.on_execute(address, handler, bank=bank)
            for address, handler in handlers.items()
            for bank in self._banks
        ]
        self._redraw_cursor()

    def remove(self) -> None:
        for trap in self._traps:
            trap.remove()
        self._redraw_cursor()

    def _editing(self) -> bool:
        memory = self._machine.memory
        paged_in = self._machine.bus.bank_at(0) in self._banks
        return paged_in and memory.word(memory.word(_ERR_SP)) in _EDITOR_ERROR_HANDLERS

    def _redraw_cursor(self) -> None:
        """The ROM works out the mode as it prints the cursor."""
        memory = self._machine.memory
        if self._editing() and not memory[_TV_FLAG] & _REPORT_SHOWN:
            memory[_TV_FLAG] |= _REDRAW_LINE

    def _decode(self) -> None:
        if self._editing():
            self._machine.cpu.d |= _L_MODE  # its copy of FLAGS

    def _show_cursor(self) -> None:
        if self._editing():
            self._machine.memory[_FLAGS] |= _PRINTING_IN_L_MODE

    def _enter(self) -> None:
        memory, cpu = self._machine.memory, self._machine.cpu
        answer = bool(memory[_FLAGX] & _INPUT_MODE)
        if answer and memory[_FLAGX] & _INPUT_LINE:
            return
        if answer:
            start, end = memory.word(_WORKSP), memory.word(_STKBOT) - 1
        else:
            start, end = memory.word(_E_LINE), memory.word(_WORKSP) - 2
        line = memory[start : max(start, end)]
        tokenised = self._machine.basic.tokenise_typed(line, answer=answer)
        if len(tokenised) < len(line):
            memory[start:] = tokenised
            memory.set_word(_K_CUR, start + len(tokenised))
            # The ROM closes the gap and moves its pointers, and then comes back here.
            cpu.hl, cpu.bc = start + len(tokenised), len(line) - len(tokenised)
            cpu.sp = (cpu.sp - 2) & 0xFFFF
            memory.set_word(cpu.sp, _ED_ENTER)
            cpu.pc = _RECLAIM_2
