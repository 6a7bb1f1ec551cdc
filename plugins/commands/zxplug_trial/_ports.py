"""Watching what a program does with the 128K's paging latch and sound chip, whether or not they are there."""

from collections.abc import Callable

import zxplug
from zxplug_spectrum import BANK_SIZE, ZX128, sysvars

LATCH = ZX128.latches[0]
_BANK_OR_SCREEN = 0x0F
_BASIC_ROM = 0x10  # set in whatever programs write with OUT (0xFD),A, where A is also the port's high byte
_LONGEST_PROBE = 1000  # T-states; those of real games take under a hundred
_RESTARTS = 0x0000, 0x11B7  # a reset, and NEW
_BASIC_OUT = 0x1E7D  # the OUT instruction of BASIC's OUT statement

_AY_MASK, _AY_SELECT, _AY_DATA = 0xC002, 0xC000, 0x8000
_AY_REGISTERS, _AY_VOLUMES, _AY_LOUDNESS = range(14), range(8, 11), 0x1F


class PagingWatch:
    """Calls `in_earnest`, once, when a program on a 48K pages as if it had a 128K.

    Programs that suit both machines write to the latch too: to ask for the memory that a 48K has, to lock the
    latch, or to probe another bank for a moment and see if it differs. Paging is in earnest if the program
    stays on another bank, or resets, unless that is only where a series of probes left off.
    """

    def __init__(self, machine: zxplug.Machine, in_earnest: Callable[[], None]) -> None:
        self.touched = False  # it has asked for another bank or screen at all, perhaps by accident
        self._machine = machine
        self._in_earnest = in_earnest
        self._paged_at: int | None = None
        self._probed_at: int | None = None  # the last write of a probe
        self._handles = [machine.bus.on_out(LATCH.mask, 0, self._written)]

    def _written(self, port: int, value: int) -> None:
        machine = self._machine
        if ZX128.is_locked((value,)):  # a program that wants the banks does not lock them away
            return
        self.touched = self.touched or bool(value & _BANK_OR_SCREEN)
        is_short_form = port == value << 8 | LATCH.port & 0xFF and value & _BASIC_ROM
        if port != LATCH.port and not is_short_form:
            return
        self._check()
        if self._probed_at is not None and machine.tstates - self._probed_at <= _LONGEST_PROBE:
            self._probed_at = machine.tstates
        elif not value & _BANK_OR_SCREEN:
            self._probed_at = None if self._paged_at is None else machine.tstates
            self._paged_at = None
        elif machine.cpu.instruction_pc == _BASIC_OUT:
            self._conclude()
        elif self._paged_at is None:
            self._paged_at = machine.tstates
            if len(self._handles) == 1:
                self._handles += (
                    machine.on_frame_end(self._check),
                    machine.on_jump(self._forget, self._forget),
                )
                self._handles += (machine.bus.on_execute(at, self._conclude) for at in _RESTARTS)

    def _check(self) -> None:
        if self._paged_at is not None and self._machine.tstates - self._paged_at > _LONGEST_PROBE:
            self._conclude()

    def _forget(self) -> None:
        """Start afresh, since a reset or a load by the user is no failure of the program."""
        self._paged_at = self._probed_at = None
        while len(self._handles) > 1:
            self._handles.pop().remove()

    def _conclude(self) -> None:
        if self._handles:
            self._forget()
            self._handles.pop().remove()
            self._in_earnest()


class UndoWatch:
    """Notices when 128 BASIC undoes a program's paging.

    Each time that it swaps ROMs it sets the latch from its own copy, which a bare OUT does not update.
    """

    def __init__(self, machine: zxplug.Machine) -> None:
        self.undone = False
        self._machine = machine
        self._wanted: int | None = None  # what the program wrote last, until the ROM next writes
        machine.bus.on_out(LATCH.mask, 0, self._written)

    def _written(self, port: int, value: int) -> None:
        address = self._machine.cpu.instruction_pc
        by_the_rom = address < BANK_SIZE or sysvars.PRINTER_BUFFER.start <= address < sysvars.TARGET
        if address == _BASIC_OUT or not by_the_rom:
            self._wanted = None if ZX128.is_locked((value,)) else value
        elif self._wanted is not None:
            self.undone |= bool((self._machine.memory[LATCH.copy] ^ self._wanted) & _BANK_OR_SCREEN)
            self._wanted = None


class SoundWatch:
    """Notices a program that turns up one of the AY's channels, or reads the chip to see if it is there."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self.played = self.looked = False
        self._selected = -1
        self._handles = [
            machine.bus.on_out(_AY_MASK, _AY_SELECT, self._select),
            machine.bus.on_out(_AY_MASK, _AY_DATA, self._write),
            machine.bus.on_in(_AY_MASK, _AY_SELECT, self._read),
        ]

    def _select(self, port: int, value: int) -> None:
        self._selected = value

    def _write(self, port: int, value: int) -> None:
        if self._selected in _AY_VOLUMES and value & _AY_LOUDNESS:
            self.played = True
            while self._handles:
                self._handles.pop().remove()

    def _read(self, port: int) -> None:
        self.looked = self.looked or self._selected in _AY_REGISTERS
