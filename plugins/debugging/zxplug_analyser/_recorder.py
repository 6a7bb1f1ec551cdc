"""The one tally that a machine's Z80 counts in, shared by all the analysers that are running."""

from zxplug.bus import Bus
from zxplug_analyser._calls import CallTracker
from zxplug_analyser._constants import *
from zxplug_z80.tally import Tally, zeros


class Recorder(Tally):
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self.set_trackers(())
        self.sharing: object = None  # for _sharing.py to keep its state in
        super().__init__(len(bus.store))

    def set_trackers(self, trackers: tuple[CallTracker, ...]) -> None:
        self.trackers = trackers
        self._only_tracker = trackers[0] if len(trackers) == 1 else None  # spares the usual case a loop
        self.region = -1

    def renew(self) -> None:
        # By place, the instruction as it first ran: 1 << 48 | its address << 32 | four bytes from there.
        self.first_runs = zeros("q", self.places)
        super().renew()

    def arrive(self, pc: int, place: int) -> int:
        region = self.cells[4 * place + REGION] or self._meet(pc, place)
        # Only entering a routine's first instruction is news; leaving it is not.
        self.region = ANYWHERE if region == ROUTINE_START else region
        flow, self.flow = self.flow, ONWARD
        if self._only_tracker is not None:
            return self._only_tracker.arrive(flow, pc, place)
        return self._tell_trackers(flow, pc, place)

    def _tell_trackers(self, flow: int, pc: int, place: int) -> int:
        for tracker in self.trackers:
            tracker.arrive(flow, pc, place)
        return 0

    def _meet(self, pc: int, place: int) -> int:
        """Record an instruction that is about to run for the first time, and return its region."""
        record = 0x10000 | pc
        for index in range(4):
            record = record << 8 | self._bus.peek(pc + index)
        self.first_runs[place] = record
        region = ANYWHERE
        for tracker in self.trackers:
            region = max(region, tracker.region(place))
        self.cells[4 * place + REGION] = region
        return region

    def interrupt(self, pc: int) -> int:
        for tracker in self.trackers:
            tracker.interrupt(pc)
        return 0

    def halt(self) -> int:
        for tracker in self.trackers:
            tracker.halt()
        return 0

    def place(self, address: int) -> int:
        """The place of the byte that is mapped at `address`."""
        address &= 0xFFFF
        return self._bus.read_offset[address >> 8] + address
