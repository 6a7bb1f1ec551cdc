"""A ring of timestamped values: compiled code writes it, and a device reads it when it catches up."""

from array import array

__all__ = ["LOG_SIZE", "Log", "LogState"]

LOG_SIZE = 0x4000  # more entries than a processor can write in one frame
LogState = tuple[int, bytes, bytes]


class Log:
    """Entry number `n` is `(times[n % LOG_SIZE], values[n % LOG_SIZE])`, for `first() <= n < count`.

    `last` is the newest value. `initial` is the value from before the oldest entry that is kept.
    Reset and restore number the entries from 0 again, so remember a time, not an entry number.
    """

    def __init__(self) -> None:
        self.times = array("q", [0]) * LOG_SIZE
        self.values = array("I", [0]) * LOG_SIZE
        self.clear()

    def clear(self, value: int = 0) -> None:
        """Forget every entry, as if the value had always been `value`."""
        self.count = 0
        self.initial = value
        self.last = value

    def append(self, tstates: int, value: int) -> None:
        slot = self.count & 0x3FFF
        if self.count > 0x3FFF:
            self.initial = self.values[slot]
        self.times[slot] = tstates
        self.values[slot] = value
        self.last = value
        self.count += 1

    def first(self) -> int:
        """The number of the oldest entry that is kept."""
        return max(0, self.count - 0x4000)

    def find(self, tstates: int) -> int:
        """The number of the first entry at or after `tstates`; `count` if there is none."""
        low = self.first()
        high = self.count
        while low < high:
            middle = (low + high) >> 1
            if self.times[middle & 0x3FFF] < tstates:
                low = middle + 1
            else:
                high = middle
        return low

    def before(self, number: int) -> int:
        """The value that entry `number` replaced."""
        return self.values[(number - 1) & 0x3FFF] if number > self.first() else self.initial

    def since(self, tstates: int) -> list[tuple[int, int]]:
        """`(tstates, value)` of each entry at or after `tstates`."""
        entries = []
        for number in range(self.find(tstates), self.count):
            entries.append((self.times[number & 0x3FFF], self.values[number & 0x3FFF]))
        return entries

    def snapshot(self, tstates: int) -> LogState:
        """The entries at or after `tstates`, for `restore`."""
        start = self.find(tstates)
        if start == self.count:
            return self.last, b"", b""
        return self.before(start), self._unrolled(self.times, start), self._unrolled(self.values, start)

    def restore(self, state: LogState) -> None:
        initial, times, values = state
        self.clear(initial)
        if times:
            memoryview(self.times).cast("B")[: len(times)] = times
            memoryview(self.values).cast("B")[: len(values)] = values
            self.count = len(times) // 8
            self.last = self.values[self.count - 1]

    def _unrolled(self, ring: "array[int]", start: int) -> bytes:
        view = memoryview(ring)
        begin = start & 0x3FFF
        end = begin + self.count - start
        wrapped = bytes(view[: end - LOG_SIZE]) if end > LOG_SIZE else b""
        return bytes(view[begin:end]) + wrapped
