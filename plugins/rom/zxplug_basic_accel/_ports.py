# cython: infer_types=True
"""The interpreter's port reads, for IN, INKEY$ and the test for BREAK.

A read cannot be taken back, so native code reads only ports where nobody minds an extra one. Its loops
are written out, since a generator is slow when compiled.
"""

from zxplug.bus import Bus
from zxplug.taps import Tap

_SPACE_ROW = 0x7FFE
_CAPS_SHIFT_ROW = 0xFEFE
_END_OF_FRAME = 2000  # T-states: long enough to hold several statements


class Ports:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self.frame_end = 0
        self.replaying = False  # statements are being run again, and must get the same answers
        self.answers: list[tuple[int, int, int]] = []  # the port, value and time of reads that called Python
        self._replayed = 0
        self._break_held = False
        self._rewirings = -1
        self._counted: list[Tap] = []  # watchpoints and devices, whose ports only the ROM may read
        self._tables: list[Tap] = []  # devices that answer from a table: the keyboard and joysticks
        self._has_handlers = False  # a device such as the tape deck answers the ULA's port from Python
        self._break_is_counted = False
        self._key_tables: list[Tap] = []

    def begin(self) -> None:
        """Start a stretch of native statements, during which no key can change."""
        bus = self._bus
        if self._rewirings != bus.rewirings:
            self._rewirings = bus.rewirings
            self._sort_listeners()
        self.frame_end = bus.tstates - bus.frame_position() + bus.frame_tstates
        self.replaying = False
        self._replayed = 0
        self.answers.clear()
        self._break_held = self._is_down(_SPACE_ROW) and self._is_down(_CAPS_SHIFT_ROW)

    def read(self, port: int) -> int:
        """The port's value, or -1 if the ROM must read it."""
        bus = self._bus
        if bus.tstates >= self.frame_end or _selects(
            self._counted, port
        ):  # past the end, an interrupt is due
            return -1
        if not _selects(self._tables, port) and (port & 1 or not self._has_handlers):
            # The floating bus would show the machine's screen, which is behind the interpreter's copy.
            return -1
        if not self._has_handlers:
            return bus.port_in(port)
        if not self.replaying:
            value = bus.port_in(port)
            self.answers.append((port, value, bus.tstates))
            return value
        _, value, bus.tstates = self.answers[self._replayed]
        self._replayed += 1
        return value

    def rom_must_test_break(self, work: int) -> bool:
        """Whether BREAK is held, or someone counts the reads. `work` is what this statement has cost."""
        if self._break_held or self._break_is_counted:
            return True
        if not self._has_handlers:
            return False
        # A handler could press keys too. Asking after each statement is slow, so ask as each frame ends.
        if self._key_tables and self._bus.tstates + work + _END_OF_FRAME < self.frame_end:
            return False
        return self._may_be_down(_SPACE_ROW) and self._may_be_down(_CAPS_SHIFT_ROW)

    def _may_be_down(self, port: int) -> bool:
        value = self.read(port)
        return value < 0 or not value & 1

    def _is_down(self, port: int) -> bool:
        """Whether a device's table shows the first key of this row as down. No time passes."""
        for tap in self._key_tables:  # noqa: SIM110
            if port & tap.mask == tap.match and not tap.table[port >> 8] & 1:
                return True
        return False

    def _sort_listeners(self) -> None:
        self._counted, self._tables, self._key_tables = [], [], []
        self._has_handlers = False
        for tap in self._bus.taps():
            on_ula_port = tap.mask & 1 and not tap.match & 1
            if tap.cycle == "in" or (tap.kind == "in" and tap.handler is not None and not on_ula_port):
                self._counted.append(tap)
            elif tap.kind == "in" and tap.handler is not None:
                self._has_handlers = True
                if tap.exclusive:  # it may hide the tables
                    self._counted.append(tap)
            elif tap.kind == "in":
                self._tables.append(tap)
                if tap.log is None and on_ula_port:
                    self._key_tables.append(tap)
        self._break_is_counted = _selects(self._counted, _SPACE_ROW) or _selects(
            self._counted, _CAPS_SHIFT_ROW
        )


def _selects(taps: list[Tap], port: int) -> bool:
    for tap in taps:  # noqa: SIM110
        if port & tap.mask == tap.match:
            return True
    return False
