"""The colour of each pixel, from the registers as they stand and a log of what they held before."""

from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

ENTRIES = 64
MODE = ENTRIES  # the register after the entries
PALETTE_ON, _GREY = 0x01, 0x02

# Three bits become eight by repeating them. Blue's missing third bit is the OR of its other two.
_LEVELS = [(level << 6 | level << 3 | level) >> 1 for level in range(8)]
_BLUES = [_LEVELS[level] for level in (0, 3, 5, 7)]
_COLOURS = tuple((_LEVELS[value >> 2 & 7], _LEVELS[value >> 5], _BLUES[value & 3]) for value in range(256))
_GREYS = tuple((value, value, value) for value in range(256))


class Colours:
    """Meets `zxplug_ula.Colours`. Each of `changes` is `register << 8 | the value that it replaced`."""

    def __init__(self, registers: bytearray, changes: zxplug.Log) -> None:
        self._registers = registers
        self._changes = changes

    def palette_since(self, tstates: int) -> tuple[tuple[int, int, int], ...] | None:
        mode = self._registers[MODE]
        if not mode & PALETTE_ON:
            earlier = [change for _, change in self._changes.since(tstates) if change >> 8 == MODE]
            mode = next((change for change in reversed(earlier) if change & PALETTE_ON), 0)
        if not mode & PALETTE_ON:
            return None
        return _GREYS if mode & _GREY else _COLOURS

    def colour(self, entries: "NDArray[np.uint8]", times: "NDArray[np.int64]") -> "NDArray[np.int16]":
        import numpy as np

        changes = self._changes.since(int(times.min()) + 1)
        # Walk back from now, undoing each change. Row n is the registers as they were before change n.
        registers = bytearray(self._registers)
        rows = [bytes(registers)]
        for _, change in reversed(changes):
            registers[change >> 8] = change & 0xFF
            rows.append(bytes(registers))
        history = np.frombuffer(b"".join(reversed(rows)), np.uint8).reshape(len(rows), -1).astype(np.int16)
        history[history[:, MODE] & PALETTE_ON == 0] = -1
        if not changes:
            return np.asarray(history[0].take(entries), np.int16)
        row_of_pixel = np.searchsorted([tstates for tstates, _ in changes], times, side="right")
        return np.asarray(history[row_of_pixel, entries], np.int16)
