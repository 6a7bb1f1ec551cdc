"""Making an editor that is waiting for a key do things at once, without typing.

The full-screen editors of the 128K, +2 and +3 have the same routines at different addresses, so each routine
is found by its first instructions.
"""

import re

from zxplug import Error, Machine
from zxplug_basic._charset import ENTER
from zxplug_basic._workspace import replace_edit_line
from zxplug_spectrum import Spectrum, sysvars

# The full-screen editor's own variables, in bank 7.
_LAST_LINE_EDITED, _EDITOR_FLAGS, _MODE = 0xEC08, 0xEC0D, 0xEC0E
_MENU_SHOWN, _LINE_CHANGED = 0x02, 0x08
_EDITING, _LOADER = 0, 7  # the modes after whose report the editor, or the menu, comes back

_RUN_EDIT_LINE = rb"(\x21\x66\x5b\xcb\xc6)?\xfd\x36\x00\xff\xfd\x36\x31\x02\x21"
_SHOW_REPORT = rb"\xed\x7b\xb2\x5c\x33\x21\xff\x5b"
_START_EDITING = rb"\x21\x0d\xec\xcb\x76\x20\x08\x21\x3c\x5c\xcb\x86"
_CALL_TO_HIDE_MENU = rb"(?<=\x2a\xea\xf6\xe5\xf5)\xcd"


def enter(machine: Machine, spectrum: Spectrum, command: bytes) -> None:
    """Give a direct command, which the machine obeys when it is next run."""
    memory, cpu = machine.memory, machine.cpu
    if not spectrum.editor.on_own_stack:
        replace_edit_line(machine, spectrum, command)
        memory[sysvars.FLAGS] |= sysvars.FLAGS_L_MODE  # as showing the line would have left it
        press_enter(machine)
        return
    # This is how the menu starts the tape loader. No one key would do it from every state of the editor.
    rom_number, run = _find(machine, spectrum, _RUN_EDIT_LINE)
    _, report = _find(machine, spectrum, _SHOW_REPORT)
    replace_edit_line(machine, spectrum, command)
    if memory[_EDITOR_FLAGS] & _MENU_SHOWN or memory[_MODE] != _EDITING:
        memory[_EDITOR_FLAGS] &= ~_MENU_SHOWN
        memory[_MODE] = _LOADER
    spectrum.page(rom=spectrum.roms[rom_number], ram=0)
    editor_stack, cpu.sp = cpu.sp, memory.word(spectrum.model.oldsp)
    memory.set_word(spectrum.model.oldsp, editor_stack)
    cpu.push(report)  # the routine returns only if it refuses the command
    cpu.pc = run


def show_program(machine: Machine, spectrum: Spectrum) -> None:
    """Have the editor list the program afresh, around the line in E_PPC. A menu gives way to the editor."""
    memory, cpu = machine.memory, machine.cpu
    if not spectrum.editor.on_own_stack:
        replace_edit_line(machine, spectrum, b"")
        press_enter(machine)
        return
    memory.set_word(_LAST_LINE_EDITED, memory.word(sysvars.E_PPC))
    cpu.sp, cpu.pc = sysvars.PRINTER_BUFFER[-1], _find(machine, spectrum, _START_EDITING)[1]
    if memory[_EDITOR_FLAGS] & _MENU_SHOWN:
        cpu.push(cpu.pc)
        cpu.pc = memory.word(_find(machine, spectrum, _CALL_TO_HIDE_MENU)[1] + 1)
    memory[_EDITOR_FLAGS] &= ~(_MENU_SHOWN | _LINE_CHANGED)


def has_unfinished_line(machine: Machine, spectrum: Spectrum) -> bool:
    """Whether the full-screen editor holds changes that have not been entered."""
    if not spectrum.editor.on_own_stack:
        return False
    flags = spectrum.ram[7].data[_EDITOR_FLAGS - 0xC000]
    return bool(flags & _LINE_CHANGED and not machine.memory[sysvars.TV_FLAG] & sysvars.TV_FLAG_CLEAR)


def press_enter(machine: Machine) -> None:
    """Hand ENTER straight to the editor. A real key would still be down at the program's first INKEY$."""
    machine.memory[sysvars.LAST_K] = ENTER
    machine.memory[sysvars.FLAGS] |= sysvars.FLAGS_NEW_KEY


def _find(machine: Machine, spectrum: Spectrum, code: bytes) -> tuple[int, int]:
    """The number of the ROM that has this code, and its address there."""
    for number, rom in enumerate(spectrum.roms[:-1]):
        if found := re.search(code, rom.data):
            return number, found.start()
    raise Error(f"the editor ROM of {machine.name} is not one that zxplug knows")
