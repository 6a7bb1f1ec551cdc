"""Running a whole routine on the spare Z80."""

import contextlib
from collections.abc import Iterator

import zxplug
from zxplug_routines._look_ahead import LookAhead
from zxplug_routines._names import Names
from zxplug_routines._returns import Frame, Returns
from zxplug_routines._spare import Spare


class Runner(Spare):
    """A spare Z80 that can tell when a routine has ended."""

    def __init__(self, machine: zxplug.Machine, names: Names) -> None:
        super().__init__(machine)
        self._returns = Returns(self.bus, self.cpu, names, LookAhead(machine, self))

    def stopping_at(self, pc: int, sp: int) -> zxplug.Handle:
        started = self.bus.tstates

        def arrive() -> None:
            if self.cpu.sp == sp and self.bus.tstates != started:
                self.bus.stop()

        return self.bus.on_execute(pc, arrive)

    @contextlib.contextmanager
    def stopping_at_end(self, from_python: bool = False) -> Iterator[Frame]:
        """Within this block, the bus stops when the routine that the spare is entering ends."""
        bus, cpu = self.bus, self.cpu
        return_address = int.from_bytes(bus.peek_range(cpu.sp, 2), "little")
        frame = self._returns.expect(cpu.pc, cpu.sp, return_address, lambda *_: bus.stop(), from_python)
        bus.stopping, bus.failure = False, None
        bus.mark_served(-1)  # the last run may have stopped at this same address and T-state
        cpu.core.forget_history()
        with self._returns.awaiting(frame):
            yield frame
        if bus.failure is not None:
            raise bus.failure

    def run_routine(self, tstates: int, from_python: bool = False) -> Frame:
        """Run from a routine's entry until it ends, a trap stops the bus, or `tstates` have passed."""
        bus, cpu = self.bus, self.cpu
        end = bus.tstates + tstates
        with self.stopping_at_end(from_python) as frame:
            while bus.tstates < end and not bus.stopping and not (cpu.halted and not cpu.iff1):
                cpu.halted = False
                bus.deadline = min(end, bus.tstates + bus.frame_tstates)
                cpu.run()
        return frame
