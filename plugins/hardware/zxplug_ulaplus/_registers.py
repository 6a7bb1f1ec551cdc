"""The registers, as a program and a script see them."""

import zxplug
from zxplug.log import LogState
from zxplug_ulaplus._colours import ENTRIES, MODE, PALETTE_ON, Colours

State = tuple[bytes, int, LogState]
_ULA_PORT = 0x00FE
_UNUSED_GROUPS = 0x80  # of the selected register


class ULAplus:
    """A change from Python takes effect from the present T-state, as a program's does."""

    def __init__(self, bus: zxplug.Bus) -> None:
        self._bus = bus
        self._registers = bytearray(ENTRIES + 1)  # the entries, then the mode
        self._changes = zxplug.Log()
        self._colours = Colours(self._registers, self._changes)
        self._selected = 0

    @property
    def selected(self) -> int:
        """The byte last written to port 0xBF3B."""
        return self._selected

    @property
    def mode(self) -> int:
        """The mode register."""
        return self._registers[MODE]

    @property
    def enabled(self) -> bool:
        """Whether the palette is in use, and not the ULA's own colours."""
        return bool(self.mode & PALETTE_ON)

    @enabled.setter
    def enabled(self, on: bool) -> None:
        self._change(MODE, self.mode & ~PALETTE_ON | PALETTE_ON * bool(on))

    @property
    def entries(self) -> bytes:
        """All 64, each as GGGRRRBB."""
        return bytes(self._registers[:ENTRIES])

    @entries.setter
    def entries(self, values: bytes) -> None:
        if len(values) != ENTRIES:
            raise zxplug.Error(f"the ULAplus palette has {ENTRIES} entries, not {len(values)}")
        for entry, value in enumerate([zxplug.require_int("an entry", each, 0, 0xFF) for each in values]):
            self._change(entry, value)

    def _select(self, port: int, value: int) -> None:
        self._selected = value
        self._wait_for_ula(port, elapsed=1)

    def _read(self, port: int) -> int | None:
        self._wait_for_ula(port, elapsed=3)
        return None if self._selected & _UNUSED_GROUPS else self._registers[min(self._selected, MODE)]

    def _write(self, port: int, value: int) -> None:
        if not self._selected & _UNUSED_GROUPS:
            self._change(min(self._selected, MODE), value)
        self._wait_for_ula(port, elapsed=1)

    def _wait_for_ula(self, port: int, elapsed: int) -> None:
        """These ports are inside the ULA, so they wait as port 0xFE does; mid-frame effects count on it.

        `elapsed` T-states of the port cycle have passed. A port that looks like contended memory has waited.
        """
        bus = self._bus
        if not getattr(bus.bank_at(port), "contended", False):
            bus.tstates -= elapsed
            bus.time_port(_ULA_PORT)  # three T-states, and the wait
            bus.tstates += elapsed - 3

    def _change(self, register: int, value: int) -> None:
        if value != self._registers[register]:
            self._changes.append(self._bus.tstates, register << 8 | self._registers[register])
            self._registers[register] = value

    def _start_with(self, mode: int, selected: int, entries: bytes) -> None:
        """Set the registers as if they had always been so, which colours the whole picture."""
        self._registers[:], self._selected = entries + bytes([mode]), selected
        self._changes.clear()

    def _snapshot(self) -> State:
        recent = self._changes.snapshot(self._bus.tstates - self._bus.frame_tstates)
        return bytes(self._registers), self._selected, recent

    def _restore(self, state: State) -> None:
        self._registers[:], self._selected, recent = state
        self._changes.restore(recent)
