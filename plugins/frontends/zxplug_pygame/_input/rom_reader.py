"""Tell, from the system variables, whether keys are being read through the ROM, and when it can take one.

The ROM's interrupt routine counts FRAMES, scans the keyboard, and sets a flag for each new key. An editor
clears that flag as it takes the key. A game that reads the ports or INKEY$ never does.
"""

import zxplug
from zxplug_pygame._input.host_keys import Chord

_KSTATE = (0x5C00, 0x5C04)  # two debounce slots: the key, or bit 7 if free, then frames left
_ERR_NR, _FLAGS, _ERR_SP, _FRAMES, _FLAGS3 = 0x5C3A, 0x5C3B, 0x5C3D, 0x5C78, 0x5B66
_NEW_KEY, _RUNNING = 0x20, 0x80  # in FLAGS
_RUNNING_128 = 0x01  # in FLAGS3
_EDITOR_ERROR_HANDLERS = (0x107F, 0x1167)  # ED-ERROR and ED-FULL: ERR_SP points at one while editing
_STARTING_UP = range(0x11CB, 0x1276)  # START/NEW, until it enables interrupts
_PAUSE = range(0x1F3D, 0x1F54)

# Frames for which keys are held back before the reader is taken to have gone.
_PATIENCE_WITH_EDITOR = 150
_PATIENCE_AFTER_ENTER = 25
_PATIENCE = 8

_SETTLING_FRAMES = 2
_PAUSE_MEMORY_FRAMES = 50


class RomReader:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self.forget()

    @staticmethod
    def suits(machine: zxplug.Machine) -> bool:
        return all(hasattr(machine.cpu, register) for register in ("im", "iy", "iff1"))

    def forget(self) -> None:
        """Another program may be running now."""
        self._frames: int | None = None
        self._waited: int | None = None  # None while nothing reads through the ROM
        self._settling = 0
        self._pause_memory = 0

    def free_slots(self, just_pressed: Chord) -> int | None:
        """Call before each frame. How many keys the ROM could take in it, or None if it is not the reader."""
        cpu, peek = self._machine.cpu, self._machine.bus.peek
        last_frames, self._frames = self._frames, peek(_FRAMES)
        scanned = last_frames not in (None, self._frames) and cpu.im == 1 and cpu.iy == _ERR_NR
        editing = self._editing()
        # PAUSE clears the flag too, in BASIC games that want several keys at once.
        self._pause_memory = _PAUSE_MEMORY_FRAMES if cpu.pc in _PAUSE else max(0, self._pause_memory - 1)
        hungry = scanned and not peek(_FLAGS) & _NEW_KEY and (editing or not self._pause_memory)

        # A key that comes between ENTER and the editor's return is thrown away with the report.
        if cpu.pc in _STARTING_UP and not cpu.iff1:
            self._settling, self._waited = _SETTLING_FRAMES, 0
        elif "ENTER" in just_pressed:
            self._settling = _SETTLING_FRAMES
        elif self._settling and hungry and editing:
            self._settling -= 1

        if hungry and not self._settling:
            self._waited = 0
            return sum(peek(slot) >= 0x80 or peek(slot + 1) == 1 for slot in _KSTATE)
        if self._waited is None or self._waited >= self._patience(editing):
            self._waited, self._settling = None, 0
            return None
        self._waited += 1
        return 0

    def _editing(self) -> bool:
        memory = self._machine.memory
        rom = self._machine.bus.bank_at(0)
        if rom is not None and rom.name == "rom0":  # the 128K's own editor
            return not memory[_FLAGS3] & _RUNNING_128
        return memory.word(memory.word(_ERR_SP)) in _EDITOR_ERROR_HANDLERS

    def _patience(self, editing: bool) -> int:
        if editing or not self._machine.bus.peek(_FLAGS) & _RUNNING:
            return _PATIENCE_WITH_EDITOR
        return _PATIENCE_AFTER_ENTER if self._settling else _PATIENCE
