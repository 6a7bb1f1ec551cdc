# cython: infer_types=True
"""The interpreter's port reads, for IN, INKEY$ and the test for BREAK.

A read cannot be taken back, so native code reads only ports where nobody minds an extra one. The keyboard and
joysticks answer from tables, which can be looked at freely.
"""

from zxplug.bus import Bus
from zxplug.taps import Tap

_KEY_ROWS = tuple(0xFFFE ^ 0x100 << row for row in range(8))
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
        self._all_rows = -1  # the keyboard's rows, ANDed together; -1 until this stretch has looked
        self._break_held = False
        # Who is on the ports, as of `bus.rewirings`
        self._rewirings = -1
        self._counted: list[Tap] = []  # watchpoints and devices, whose ports only the ROM may read
        self._tables: list[Tap] = []
        self._has_handlers = False  # a device such as the tape deck answers the ULA's port from Python
        self._keys_are_counted = self._break_is_counted = self._keys_have_tables = False

    def begin(self) -> None:
        """Start a stretch of native statements, during which no key can change."""
        bus = self._bus
        if self._rewirings != bus.rewirings:
            self._rewirings = bus.rewirings
            self._sort_listeners()
        self.frame_end = bus.tstates - bus.frame_position() + bus.frame_tstates
        self.replaying = False
        self._replayed = 0
        if self.answers:
            self.answers.clear()
        self._all_rows = -1
        self._break_held = not (self._from_tables(_SPACE_ROW) & 1 or self._from_tables(_CAPS_SHIFT_ROW) & 1)

    def no_key_is_down(self) -> bool:
        """True only if that is certain, so that INKEY$ need not scan the rows."""
        if self._has_handlers or self._keys_are_counted or not self._keys_have_tables:
            return False
        if self._all_rows < 0:
            self._all_rows = 0x1F
            for port in _KEY_ROWS:
                self._all_rows &= self._from_tables(port)
        return self._all_rows == 0x1F

    def read(self, port: int) -> int:
        """The port's value, or -1 if the ROM must read it."""
        bus = self._bus
        interrupt_is_due = bus.tstates >= self.frame_end
        if interrupt_is_due or _selects(self._counted, port):
            return -1
        if not _selects(self._tables, port) and (port & 1 or not self._has_handlers):
            # The floating bus would show the machine's screen, which is behind the interpreter's copy.
            return -1
        if not self._has_handlers:
            return bus.port_in(port)
        # A replay can outrun the answers if a handler has changed the machine's memory or keys.
        if not self.replaying or self._replayed >= len(self.answers):
            value = bus.port_in(port)
            self.answers.append((port, value, bus.tstates))
            self.replaying = False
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
        if self._keys_have_tables and self._bus.tstates + work + _END_OF_FRAME < self.frame_end:
            return False
        return self._may_be_down(_SPACE_ROW) and self._may_be_down(_CAPS_SHIFT_ROW)

    def _may_be_down(self, port: int) -> bool:
        value = self.read(port)
        return value < 0 or not value & 1

    def _from_tables(self, port: int) -> int:
        """What the tables hold for a port. No time passes."""
        value = 0xFF
        for tap in self._tables:
            if port & tap.mask == tap.match:
                value &= tap.table[port >> 8 if tap.log is None else tap.log.last & 0xFF]
        return value

    def _sort_listeners(self) -> None:
        self._counted, self._tables, self._has_handlers = [], [], False
        for tap in self._bus.taps():
            shares_ula_port = tap.mask & 1 and not tap.match & 1 and not tap.exclusive
            if tap.kind == "in" and tap.handler is None:
                self._tables.append(tap)
            elif tap.kind == "in" and shares_ula_port:
                self._has_handlers = True
            elif "in" in (tap.kind, tap.cycle):
                self._counted.append(tap)
        counted = [port for port in _KEY_ROWS if _selects(self._counted, port)]
        self._keys_are_counted = bool(counted)
        self._break_is_counted = _SPACE_ROW in counted or _CAPS_SHIFT_ROW in counted
        self._keys_have_tables = _selects(self._tables, _SPACE_ROW)


def _selects(taps: list[Tap], port: int) -> bool:
    for tap in taps:  # noqa: SIM110, since a generator is slow when compiled
        if port & tap.mask == tap.match:
            return True
    return False
