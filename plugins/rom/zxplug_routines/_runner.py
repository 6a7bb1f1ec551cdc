"""Running a whole routine on the spare Z80."""

import zxplug
from zxplug_routines._moment import Board
from zxplug_routines._names import Names
from zxplug_routines._returns import Frame, Returns
from zxplug_routines._stand_ins import StandIns
from zxplug_routines.spare import SpareZ80


class Runner(SpareZ80):
    """A spare that can start from any past moment, and can tell when a routine has ended."""

    def __init__(self, machine: zxplug.Machine, names: Names) -> None:
        super().__init__(machine)
        self.real: Board = self._real
        self.board: Board = self._board
        self.stand_ins: StandIns = self._stand_ins
        self.note_machine = self._note_machine
        self.machine_latches = self._machine_latches
        self.start_from = self._start_from
        self._returns = Returns(self.bus, self.cpu, names)

    def stopping_at(self, pc: int, sp: int) -> zxplug.Handle:
        started = self.bus.tstates

        def arrive() -> None:
            if self.cpu.sp == sp and self.bus.tstates != started:
                self.bus.stop()

        return self.bus.on_execute(pc, arrive)

    def run_routine(self, tstates: int, from_python: bool = False) -> Frame:
        """Run from a routine's entry until it ends, a trap stops the bus, or `tstates` have passed."""
        bus, cpu = self.bus, self.cpu
        end = bus.tstates + tstates
        return_address = int.from_bytes(bus.peek_range(cpu.sp, 2), "little")
        frame = self._returns.expect(cpu.pc, cpu.sp, return_address, lambda *_: bus.stop(), from_python)
        bus.stopping, bus.failure = False, None
        bus.mark_served(-1)
        cpu.core.forget_history()
        with self._returns.awaiting(frame):
            while bus.tstates < end and not bus.stopping and not (cpu.halted and not cpu.iff1):
                cpu.halted = False
                bus.deadline = min(end, bus.tstates + bus.frame_tstates)
                cpu.run()
        if bus.failure is not None:
            raise bus.failure
        return frame
