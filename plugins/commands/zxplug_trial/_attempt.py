"""Running a file on a spare machine, which has none of the user's plugins or outputs."""

import enum
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import zxplug
from zxplug_spectrum import require_spectrum
from zxplug_trial._ports import PagingWatch, SoundWatch, UndoWatch

_START_NEW, _ERROR_3 = 0x11CB, 0x0055  # in the BASIC ROM: after a reset or NEW; with a report's code in L
_NEW_128 = 0x019D  # in the 128K's editor ROM
_NO_ERRORS = 0xFF, 0x08  # "0 OK" and "9 STOP statement"
_ENDLESS_LOOP = b"\x18\xfe"  # JR to itself
_SCREEN_BYTES = 6912
_ASKS_FOR_128K = re.compile(r"(?s)(?=.*128).*\b(only|needs?|needed|requires?|required|must|sorry|solo)\b")

MOST_48K_SECONDS = 7 * 60  # of tape, to load a screen and fill a 48K at the ROM's speed

_STEP_FRAMES = 25
_STEPS_BETWEEN_KEYS = 4
_KEYS = "ENTER", "1", "0", "SPACE", "N", "A"  # which get past most title screens and menus


class Effort(NamedTuple):
    """The most frames that an attempt may take: in all, and after the tape last moved."""

    frames: int
    frames_after_loading: int


class Health(enum.IntEnum):
    """How the program was doing at the end; more is better."""

    FAILED = 0  # it was refused, reset, gave an error, or showed a screen that it had never drawn
    HALTED = 1  # with interrupts disabled
    FINISHED = 2  # back in the editor, or in a loop that does nothing
    RUNNING = 3


class Attempt:
    """The constructor does the run. The machine is kept for a closer look, which few tapes need."""

    def __init__(
        self, file: zxplug.MediaFile, machine: str | Path, settings: Mapping[str, Any], effort: Effort
    ) -> None:
        self.paged_in_earnest = self._restarted = self._gave_error = False
        with warnings.catch_warnings(action="ignore"):  # the real run gives them
            self.machine = zxplug.Machine.from_config(machine, settings=settings)
            self.spectrum = require_spectrum(self.machine, "the trial")
            self.paging = PagingWatch(self.machine, lambda: setattr(self, "paged_in_earnest", True))
            self.undoing, self.sound = UndoWatch(self.machine), SoundWatch(self.machine)
            self.machine.load(file)
            self._run(effort)
        self.health = self._judge()

    def _run(self, effort: Effort) -> None:
        machine, basic_rom = self.machine, self.spectrum.basic_rom
        if self.spectrum.model.has_paging:
            machine.bus.on_execute(_NEW_128, self._note_restart, bank=self.spectrum.roms[0])
        machine.bus.on_execute(0, self._note_restart)
        machine.bus.on_execute(_START_NEW, self._note_restart, bank=basic_rom)
        machine.bus.on_execute(_ERROR_3, self._note_report, bank=basic_rom)
        machine.advance(effort.frames, until=lambda: not machine.keyboard.typing or self._restarted)
        idle_steps = keys = 0
        while machine.frames < effort.frames and idle_steps * _STEP_FRAMES < effort.frames_after_loading:
            machine.advance(_STEP_FRAMES)
            machine.keyboard.release_all()
            idle_steps = 0 if machine.tape.playing else idle_steps + 1
            if self._restarted or (idle_steps and self.spectrum.editor.waiting):
                return
            has_128k_signs = self.paging.touched or self.spectrum.model.has_paging
            if machine.tape.seconds > MOST_48K_SECONDS and not has_128k_signs:
                return  # it has filled its memory without paging, and is loading later parts
            if idle_steps and idle_steps % _STEPS_BETWEEN_KEYS == 0:
                machine.keyboard.press(_KEYS[keys % len(_KEYS)])
                keys += 1

    def _note_restart(self) -> None:
        if self.machine.keyboard.typing and not self.machine.tape.seconds:
            return  # this is the ROM's first start-up
        self._restarted = True
        self.machine.stop()

    def _note_report(self) -> None:
        self._gave_error = self.machine.cpu.l not in _NO_ERRORS

    def _judge(self) -> Health:
        cpu, in_editor = self.machine.cpu, self.spectrum.editor.waiting
        shows_unused_screen = self.machine.screen.bank is not self.spectrum.ram[5] and not any(self.picture)
        if self._restarted or (self._gave_error and in_editor) or shows_unused_screen:
            return Health.FAILED
        if cpu.halted and not cpu.iff1:
            return Health.HALTED
        is_stuck = self.machine.bus.peek_range(cpu.pc, 2) == _ENDLESS_LOOP
        return Health.FINISHED if in_editor or (is_stuck and not self.sound.played) else Health.RUNNING

    @property
    def picture(self) -> bytes:
        return bytes(self.machine.screen.bank.data[:_SCREEN_BYTES])

    @property
    def knows_it_is_on_a_48k(self) -> bool:
        """Whether the screen names the 48K, as that of a program which has looked and adapted may."""
        return "48k" in self.machine.screen.text().lower() and not self.asks_for_128k

    @property
    def asks_for_128k(self) -> bool:
        """Whether the screen says something like "128K only"."""
        return bool(_ASKS_FOR_128K.match(self.machine.screen.text().lower()))
