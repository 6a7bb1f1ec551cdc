"""Letting a handler run while a recording plays, in such a way that its work can be undone.

Registers and memory are easily put back, but a device cannot take back what it was sent. So for the length of
the handler every port device and port watchpoint is disconnected, and this class answers in their place.
"""

from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_routines._moment import Moment
from zxplug_routines._runner import Runner
from zxplug_routines._stand_ins import Access, latches_after
from zxplug_routines._stepping import UNSURE, Stepper, Trail
from zxplug_routines._verifying.comparison import recorded_reads
from zxplug_routines._verifying.device_log import NO_PORT, DeviceLog, idle_taps
from zxplug_routines.hookspecs import Playback

if TYPE_CHECKING:
    from zxplug.taps import Tap

_MOST_FRAMES = 50  # how long the original is run, to see which ports it reads


class SideRun:
    def __init__(self, machine: zxplug.Machine, spare: Runner, log: DeviceLog) -> None:
        self._bus = bus = machine.bus
        self._spare = spare
        self._log = log
        self._stepper = Stepper(spare.board)
        self._trail = Trail(bytes(0x10000))  # never read: the comparison keeps the one that counts
        read, write = self._read, self._write
        bus.on_in(0, 0, read)
        bus.on_out(0, 0, write)
        self._own_taps = idle_taps(bus, read, write)
        self._others: list[tuple[Tap, Any]] = []  # each with its own handler
        self._rewirings_seen = -1

    def start(self, entry: Moment, playback: Playback) -> None:
        self._entry, self._playback = entry, playback
        self._answers: dict[int, list[int]] | None = None
        if self._rewirings_seen != self._bus.rewirings:
            self._rewirings_seen = self._bus.rewirings
            own = self._own_taps + self._log.taps
            on_ports = [tap for tap in self._bus.taps() if {tap.kind, tap.cycle} & {"in", "out"}]
            self._others = [(tap, tap.handler) for tap in on_ports if tap not in own]
        for tap, _ in self._others:
            tap.handler = _ignore
        for tap in self._own_taps:
            tap.match = 0

    def stop(self) -> None:
        for tap, handler in self._others:
            tap.handler = handler
        for tap in self._own_taps:
            tap.match = NO_PORT

    def undo(self) -> None:
        """Put the machine back at the routine's entry, so that it runs the original."""
        self._spare.put_machine_at(self._entry)
        self._bus.redirected = False

    def deliver(self, accesses: list[Access]) -> None:
        """The handler did not replace the routine, so its work stands: send the devices what it wrote."""
        writes = [access for access in accesses if access.kind == "out"]
        if writes and self._spare.paged_spectrum is not None:
            self._spare.paged_spectrum.latches = self._entry.latches
        tstates = self._bus.tstates
        for write in writes:
            self._bus.port_out(write.address, write.value)
        self._bus.tstates = tstates

    def _read(self, port: int) -> int:
        """Answer the handler's read. A recording does not name ports, so the original is run to find them."""
        if self._answers is None:
            self._answers = self._reads_of_original()
        answers = self._answers.get(port) or self._answers.get(port & 0xFF)
        if not answers:
            return 0xFF
        return answers.pop(0) if len(answers) > 1 else answers[0]

    def _reads_of_original(self) -> dict[int, list[int]]:
        spare, tstates = self._spare, _MOST_FRAMES * self._bus.frame_tstates
        answers = self._start_original()
        slot = spare.cpu.sp
        return_address = spare.bus.peek(slot) | spare.bus.peek(slot + 1) << 8
        if self._stepper.run(return_address, (slot + 2) & 0xFFFF, tstates, self._trail, True) == UNSURE:
            answers = self._start_original()
            spare.run_routine(tstates)  # slower, but it knows every way in which a routine can end
        return answers

    def _start_original(self) -> dict[int, list[int]]:
        """Set the spare up. Returns a dict that its run fills with each port's reads, also by low byte."""
        recorded = recorded_reads(self._playback)
        answers: dict[int, list[int]] = {}

        def read(port: int) -> int:
            value = recorded(port)
            for key in {port, port & 0xFF}:
                answers.setdefault(key, []).append(value)
            return value

        self._spare.start_from(self._entry)
        self._spare.stand_ins.read_port = read
        return answers

    def _write(self, port: int, value: int) -> None:
        spectrum = self._spare.paged_spectrum
        if spectrum is not None:
            before = spectrum.latches
            if (after := latches_after(spectrum, before, port, value)) != before:
                spectrum.latches = after


def _ignore(*arguments: object) -> None:
    pass
