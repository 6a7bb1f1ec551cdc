# cython: binding=False, always_allow_keywords=False
"""The EAR socket: bit 6 of the ULA's port while a tape plays, and noticing when a loader wants it to.

The directives above make `read`, which the bus calls for every edge, a plain C method.
"""

from collections.abc import Callable

from zxplug.bus import Bus
from zxplug_tape._loaders.loader_code import tests_ear
from zxplug_tape._loaders.skipper import LoopSkipper
from zxplug_tape._playing.player import Player
from zxplug_z80.core import Core

# ear.pxd makes these C variables.
_HIGH, _LOW = 0xFF, 0xBF
_LONGEST_WAIT = 1500  # T-states between a loader's reads
_STREAK = 16  # reads in quick succession that may start the tape; a keyboard scan makes eight
_ROM_END = 0x4000
_IN_FUNCTION, _KEY_LINE = (
    0x34A8,
    0x0296,
)  # the IN instructions of BASIC's IN, and of the ROM's scan of the keys
_IN_KEYBOARD = 0x02C2  # where that scan returns to when it is the interrupt's

EarState = tuple[int, tuple[bool, bool, bool], int, int, int]
AT_REST: EarState = (0, (False, False, False), 0, 0, 0)


class Ear:
    def __init__(self, bus: Bus, cpu: Core, wanted: Callable[[], object]) -> None:
        self._bus = bus
        self._cpu = cpu
        self._wanted = wanted  # called when a loader listens to a stopped tape
        self._skipper = LoopSkipper(bus, cpu)
        self.player: Player | None = None  # while the tape plays
        self.origin = 0  # the T-state at which the tape would have been at its start
        self.heard = False  # a loader has listened since this was last cleared
        self.wants_keys = False  # the last read that was looked into was not a loader's
        self.keys_read = False  # the program itself has read the port since this was last cleared
        self._last_read = self._last_b = self._streak = 0

    def read(self, port: int) -> int | None:
        now = self._bus.tstates
        player = self.player
        self.keys_read = self.keys_read or self._is_programs_own()
        if player is None:
            self._streak = self._streak + 1 if now - self._last_read <= _LONGEST_WAIT else 0
            if self._streak == _STREAK:
                self._streak = 0
                if self._is_loader(now):
                    self._wanted()
            self._note_read()
            return None
        level = player.level_at(now - self.origin)
        # One read is enough: a loader that is passing over a block makes only a few each second.
        if not self.heard:
            self.heard = self._is_loader(now)
            self.wants_keys = not self.heard
        if self.heard and self._skipper.skip(port, _HIGH if level else _LOW, player.edge + self.origin):
            level = player.level_at(self._bus.tstates - self.origin)
        self._note_read()
        return _HIGH if level else _LOW

    def _is_loader(self, now: int) -> bool:
        step = (self._cpu.slot(0) - self._last_b) & 0xFF
        return tests_ear(self._bus, self._cpu, step in (1, 0xFF) and now - self._last_read <= _LONGEST_WAIT)

    def _is_programs_own(self) -> bool:
        """Whether this read is not just the ROM's routine look at the keys, or for BREAK."""
        address, stack = self._cpu.instruction_pc, self._cpu.sp
        if address == _KEY_LINE:
            return self._bus.peek(stack) | self._bus.peek(stack + 1) << 8 != _IN_KEYBOARD
        return address >= _ROM_END or address == _IN_FUNCTION

    def _note_read(self) -> None:
        self._last_read = self._bus.tstates
        self._last_b = self._cpu.slot(0)

    def snapshot(self) -> EarState:
        return (
            self.origin,
            (self.heard, self.wants_keys, self.keys_read),
            self._last_read,
            self._last_b,
            self._streak,
        )

    def restore(self, state: EarState) -> None:
        self.origin, signs, self._last_read, self._last_b, self._streak = state
        self.heard, self.wants_keys, self.keys_read = signs
