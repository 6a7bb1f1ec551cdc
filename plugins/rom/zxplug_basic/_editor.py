"""Giving a direct command to a Spectrum that waits in its editor, without typing it."""

from zxplug import Machine
from zxplug_basic._charset import ENTER
from zxplug_basic._workspace import replace_edit_line

_LAST_K, _FLAGS, _ERR_SP, _FLAGX = 0x5C08, 0x5C3B, 0x5C3D, 0x5C71
_L_MODE, _NEW_KEY = 0x0C, 0x20  # in FLAGS
_INPUT_MODE = 0x20  # in FLAGX
_ROM_END = 0x4000
_ED_ERROR = 0x107F  # the 48K's editor points ERR-SP here

# The 128K's editor runs in bank 7 on a small stack, and keeps BASIC's in OLDSP.
_EDITOR_STACK = range(0x5B00, 0x5C00)
_BANKM, _OLDSP = 0x5B5C, 0x5B81
_EDITOR_FLAGS, _MODE = 0xEC0D, 0xEC0E
_MENU_SHOWN = 0x02
_EDITING, _LOADER = 0, 7  # the modes after whose report the editor, or the menu, comes back
_KEY_LOOP = bytes.fromhex("CB6E 28FC")  # BIT 5,(HL); JR Z,-4
_RUN_EDIT_LINE = bytes.fromhex("21665B CBC6 FD3600FF FD363102")  # the +2 has these at other addresses
_REPORT = bytes.fromhex("ED7BB25C 33 21FF5B")


def is_waiting(machine: Machine) -> bool:
    memory = machine.memory
    if machine.cpu.pc >= _ROM_END or memory[_FLAGS] & _NEW_KEY:
        return False
    in_48k_editor = memory.word(memory.word(_ERR_SP)) == _ED_ERROR and not memory[_FLAGX] & _INPUT_MODE
    return in_48k_editor or _in_128k_editor(machine)


def enter(machine: Machine, command: bytes) -> None:
    """The machine must be waiting. It obeys when it is next run."""
    memory, cpu = machine.memory, machine.cpu
    replace_edit_line(machine, command)
    if not _in_128k_editor(machine):
        memory[_FLAGS] |= _L_MODE  # as showing the line would have left it
        press_enter(machine)
        return
    # What its menu does for the tape loader: no key leads there from every state of the editor.
    if memory[_EDITOR_FLAGS] & _MENU_SHOWN or memory[_MODE] != _EDITING:
        memory[_EDITOR_FLAGS] &= ~_MENU_SHOWN
        memory[_MODE] = _LOADER
    machine.paging.latch = memory[_BANKM] = 0
    editor_stack, cpu.sp = cpu.sp, memory.word(_OLDSP)
    memory.set_word(_OLDSP, editor_stack)
    rom = memory[:_ROM_END]
    cpu.push(rom.find(_REPORT))  # it returns only if it refuses the command
    cpu.pc = rom.find(_RUN_EDIT_LINE)


def press_enter(machine: Machine) -> None:
    """Straight to the editor: a real key would still be down at the program's first INKEY$."""
    machine.memory[_LAST_K] = ENTER
    machine.memory[_FLAGS] |= _NEW_KEY


def _in_128k_editor(machine: Machine) -> bool:
    cpu, memory = machine.cpu, machine.memory
    return (
        "paging" in machine.devices
        and cpu.sp in _EDITOR_STACK
        and _KEY_LOOP in memory[max(cpu.pc - 2, 0) : cpu.pc + len(_KEY_LOOP)]
        and all(code in memory[:_ROM_END] for code in (_RUN_EDIT_LINE, _REPORT))
    )
