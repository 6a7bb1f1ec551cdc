"""Drawing the picture after the fact, from memory as it stands and logs of what changed when.

Each spot shows what the ULA found when the beam last passed it: in this frame if it has got there, or else
in the one before. A spot is 8 pixels, which is 4 T-states and one 64-bit word of the output.
"""

import functools
from array import array

from zxplug.log import Log
from zxplug_ula._timing import PAPER_LINES, SCREEN_BYTES, Timing, pixel_row

HEIGHT, WIDTH = 296, 352

_MASKS = array("Q", bytes(0xFF * (byte >> bit & 1) for byte in range(256) for bit in range(7, -1, -1)))
_ROWS = array("H", map(pixel_row, range(PAPER_LINES)))


@functools.cache
def _spots(entries: bool) -> "tuple[array[int], array[int]]":
    inks, papers = array("Q"), array("Q")
    for attribute in range(256):
        first = (attribute >> 6) * 16 if entries else (attribute >> 3) & 8
        inks.frombytes(bytes([first + (attribute & 7)]) * 8)
        papers.frombytes(bytes([first + 8 * entries + ((attribute >> 3) & 7)]) * 8)
    return inks, papers


class Painter:
    """Draws colour numbers from 0 to 15, or with `entries` the numbers that `Colours` describes."""

    def __init__(self, timing: Timing, entries: bool = False) -> None:
        self._line = timing.line
        self._frame = timing.frame
        self._paper = timing.paper
        self._masks = _MASKS
        self._rows = _ROWS
        self._past = bytearray(SCREEN_BYTES)
        # By attribute, a spot of its ink and a spot of its paper.
        self._inks, self._papers = _spots(entries)
        self._flash_bit = 0 if entries else 0x80

    def border(self, out: memoryview, now: int, writes: Log) -> None:
        """A spot takes the colour of the last write made before its 4 T-states are over."""
        position = now % self._frame
        first_end = self._paper - 48 * self._line - 24 + 4
        done = self._spots_before(position - first_end)
        self._border_spots(out, done, 296 * 44, now - position - self._frame + first_end, writes)
        self._border_spots(out, 0, done, now - position + first_end, writes)

    def _spots_before(self, elapsed: int) -> int:
        """How many spots are over, `elapsed` T-states after the first one was."""
        if elapsed < 0:
            return 0
        return min(296 * 44, elapsed // self._line * 44 + min(44, elapsed % self._line // 4 + 1))

    def _border_spots(self, out: memoryview, spot: int, stop: int, first_end: int, writes: Log) -> None:
        entry = writes.find(first_end + spot // 44 * self._line + spot % 44 * 4)
        while spot < stop:
            colour = self._papers[(writes.before(entry) & 7) << 3]
            until = stop
            if entry < writes.count:
                until = min(stop, self._spots_before(writes.times[entry & 0x3FFF] - first_end))
                entry += 1
            for index in range(spot, until):
                out[index] = colour
            spot = max(spot, until)

    def paper(
        self, out: memoryview, now: int, screen: memoryview, origin: int, changes: Log, shown: Log, which: int
    ) -> None:
        """Draw the cells at which the log `shown` had the value `which`, from `screen`.

        Walks back through the last frame's fetches, undoing the logged `changes` made after each. Their
        offsets count from `origin`. Between two changes, the cells of a line are drawn in one go.
        """
        self._past[:] = screen
        position = now % self._frame
        frame_start = now - position
        elapsed = position - self._paper - 2
        done = 0
        if elapsed >= 0:
            done = min(192 * 16, elapsed // self._line * 16 + min(16, elapsed % self._line // 8 + 1))
        change, oldest_change = changes.count, changes.first()
        switch, oldest_switch = shown.count, shown.first()
        selected = shown.last
        flashed = (frame_start // self._frame) & 16 != 0
        pair, left = done, 192 * 16  # the ULA fetches cells in pairs, one pair every 8 T-states
        while left:
            if pair == 0:
                pair = 192 * 16
                frame_start -= self._frame
                flashed = frame_start > 0 and (frame_start // self._frame) & 16 != 0
            y, last = (pair - 1) >> 4, (pair - 1) & 15
            fetched_at = frame_start + self._paper + 2 + y * self._line + last * 8
            while change > oldest_change and changes.times[(change - 1) & 0x3FFF] > fetched_at:
                change -= 1
                offset = changes.values[change & 0x3FFF] >> 8
                if origin <= offset < origin + 0x1B00:
                    self._past[offset - origin] = changes.values[change & 0x3FFF] & 0xFF
            while switch > oldest_switch and shown.times[(switch - 1) & 0x3FFF] > fetched_at:
                switch -= 1
                selected = shown.before(switch)
            count = min(left, last + 1)
            if change > oldest_change:
                count = min(count, (fetched_at - changes.times[(change - 1) & 0x3FFF]) // 8 + 1)
            if switch > oldest_switch:
                count = min(count, (fetched_at - shown.times[(switch - 1) & 0x3FFF]) // 8 + 1)
            if selected == which:
                self._draw_cells(out, y, 2 * (last + 1 - count), 2 * (last + 1), self._flash_bit * flashed)
            pair -= count
            left -= count

    def _draw_cells(self, out: memoryview, y: int, first: int, stop: int, flash_bit: int) -> None:
        spots, pixels, colours = (y + 48) * 44 + 6, self._rows[y], 0x1800 + (y >> 3) * 32
        for x in range(first, stop):
            attribute = self._past[colours + x]
            paper = self._papers[attribute]
            mask = self._masks[self._past[pixels + x] ^ (0xFF if attribute & flash_bit else 0)]
            out[spots + x] = paper ^ (mask & (self._inks[attribute] ^ paper))
