"""Tell, from the system variables, whether keys are being read through the ROM, and when it can take one.

The ROM's interrupt routine counts FRAMES, scans the keyboard, and sets a flag for each new key. An editor
clears that flag as it takes the key. A game that reads the ports or INKEY$ never does.
"""

import zxplug
from zxplug_pygame._input.host_keys import Chord
from zxplug_spectrum import Editor, sysvars

_STARTING_UP = range(0x11CB, 0x1276)  # START/NEW, until it enables interrupts

# Frames for which keys are held back before the reader is taken to have gone.
_PATIENCE_WITH_EDITOR = 150
_PATIENCE_AFTER_ENTER = 25
_PATIENCE = 8

_SETTLING_FRAMES = 2
_PAUSE_MEMORY_FRAMES = 50


class RomReader:
    def __init__(self, machine: zxplug.Machine, editor: Editor) -> None:
        self._machine = machine
        self._editor = editor
        self.forget()

    def forget(self) -> None:
        """Start afresh, since another program may be running now."""
        self._frames: int | None = None
        self._waited: int | None = None  # None while nothing reads through the ROM
        self._settling = 0
        self._pause_memory = 0

    def free_slots(self, just_pressed: Chord) -> int | None:
        """Call before each frame. How many keys the ROM could take in it, or None if it is not the reader."""
        cpu, peek = self._machine.cpu, self._machine.bus.peek
        last_frames, self._frames = self._frames, peek(sysvars.FRAMES)
        scanned = last_frames not in (None, self._frames) and cpu.im == 1 and cpu.iy == sysvars.ERR_NR
        editing = self._editor.active
        # PAUSE clears the flag too, in BASIC games that want several keys at once.
        self._pause_memory = _PAUSE_MEMORY_FRAMES if self._editor.pausing else max(0, self._pause_memory - 1)
        ready = (
            scanned
            and not peek(sysvars.FLAGS) & sysvars.FLAGS_NEW_KEY
            and (editing or not self._pause_memory)
        )

        # A key that comes between ENTER and the editor's return is thrown away with the report.
        if cpu.pc in _STARTING_UP and not cpu.iff1:
            self._settling, self._waited = _SETTLING_FRAMES, 0
        elif "ENTER" in just_pressed:
            self._settling = _SETTLING_FRAMES
        elif self._settling and ready and editing:
            self._settling -= 1

        if ready and not self._settling:
            self._waited = 0
            return self._editor.free_key_slots
        if self._waited is None or self._waited >= self._patience(editing):
            self._waited, self._settling = None, 0
            return None
        self._waited += 1
        return 0

    def _patience(self, editing: bool) -> int:
        if editing or not self._machine.bus.peek(sysvars.FLAGS) & sysvars.FLAGS_RUNNING:
            return _PATIENCE_WITH_EDITOR
        return _PATIENCE_AFTER_ENTER if self._settling else _PATIENCE
