"""Running a verified hook.

The handler runs on the machine, as any handler does. If it replaces the routine, the original then runs on a
spare Z80 from the same moment, and the two results are compared. While a recording plays, the handler is kept
from the devices and its work is then undone, so that the machine runs the original and stays in step.
"""

from collections.abc import Callable

import zxplug
from zxplug_routines._dispatch import Call, spoils_of
from zxplug_routines._moment import Moment
from zxplug_routines._names import Names
from zxplug_routines._runner import Runner
from zxplug_routines._stand_ins import Access
from zxplug_routines._verifying.comparison import Comparison
from zxplug_routines._verifying.device_log import DeviceLog
from zxplug_routines._verifying.explanation import explain
from zxplug_routines._verifying.side_run import SideRun
from zxplug_routines._verifying.spoils import SpoilsReader
from zxplug_routines._verifying.tally import Tally
from zxplug_routines.hookspecs import Playback

Handler = Callable[[Call], object]


class Verifier:
    def __init__(self, machine: zxplug.Machine, names: Names, keep_going: bool) -> None:
        self._machine = machine
        self._core = machine.cpu.core
        self._names = names
        self._keep_going = keep_going
        self._spare = Runner(machine, names)
        self._comparison = Comparison(self._spare)
        self._spoils = SpoilsReader(names)
        self._spare_moments: list[Moment] = []  # kept for reuse, since each holds a copy of all memory
        self._calls_made = 0
        # These wait for the first call: the first two add to the bus, and other plugins may be attaching.
        self._log: DeviceLog | None = None
        self._side: SideRun | None = None
        self._playbacks: list[Playback] = []
        self.tallies: list[Tally] = []

    def wrap(self, name: str, handler: Handler) -> Handler:
        """A handler that runs `handler`, and checks it whenever it replaces the routine."""
        tally = next((each for each in self.tallies if each.name == name), None)
        if tally is None:
            self.tallies.append(tally := Tally(name))
        return lambda call: self._run(handler, tally, call)

    def place(self, name: str, address: int) -> str:
        """An address in the routine of this name, in words, with memory paged as it was for the routine."""
        tally = next(each for each in self.tallies if each.name == name)
        return self._names.place(address, tally.banks[address >> 8])

    def note_call(self) -> bool:
        """For `routines.call`. Returns whether a handler that is running on the side made the call."""
        self._calls_made += 1
        return self._side is not None and self._side.running

    def _run(self, handler: Handler, tally: Tally, call: Call) -> None:
        if self._log is None:
            self._log = DeviceLog(self._machine.bus, self._spare)
            self._playbacks = self._machine.plugins.hook.zxplug_playback(machine=self._machine)
        playback = None
        for each in self._playbacks:
            if each.playing:
                playback = each
        if playback is not None and tally.loop_passes and call.sp == tally.loop_slot:
            tally.loop_passes -= (
                1  # the original has jumped back to its start, within a call that was checked
            )
            return
        tally.entered = True
        entry = self._spare.note_machine(self._spare_moments.pop() if self._spare_moments else Moment())
        try:
            if playback is None:
                self._run_and_check(handler, tally, call, entry, self._log, None)
            else:
                self._run_on_the_side(handler, tally, call, entry, self._log, playback)
        finally:
            self._spare_moments.append(entry)

    def _run_on_the_side(
        self, handler: Handler, tally: Tally, call: Call, entry: Moment, log: DeviceLog, playback: Playback
    ) -> None:
        side = self._side = self._side or SideRun(self._machine, self._spare, log)
        only_watched = False
        side.start(entry, playback)
        try:
            accesses = self._run_and_check(handler, tally, call, entry, log, playback)
            only_watched = spoils_of(call) is None
        finally:
            side.stop()
            if not only_watched:
                side.undo()
        if only_watched:
            side.deliver(accesses)
        else:
            tally.loop_passes, tally.loop_slot = self._comparison.loop_passes, call.sp

    def _run_and_check(
        self,
        handler: Handler,
        tally: Tally,
        call: Call,
        entry: Moment,
        log: DeviceLog,
        playback: Playback | None,
    ) -> list[Access]:
        """Returns the handler's accesses to devices."""
        core, comparison = self._core, self._comparison
        fetches, interrupts, calls_made = core.fetches, core.interrupts, self._calls_made
        first = log.start()
        try:
            handler(call)
        finally:
            accesses = log.stop(first)
        spoils = spoils_of(call)
        if spoils is None or self._machine.replaying:
            return accesses
        try:
            comparison.set_up(entry, accesses, self._spoils.read(spoils), playback)
            ran_code = core.fetches != fetches or self._calls_made != calls_made
            agreed = comparison.run(tally.trail(self._spare, entry), ran_code, core.interrupts != interrupts)
            tally.calls += 1
            if not agreed:
                self._count_mismatch(tally, call, playback)
        except zxplug.Error as failure:
            self._machine.plugins.blame(failure, function=handler)
            raise
        return accesses

    def _count_mismatch(self, tally: Tally, call: Call, playback: Playback | None) -> None:
        tally.mismatches += 1
        if self._keep_going and tally.first_mismatch is not None:
            return  # explaining takes far longer than checking
        frame = call.tstates // self._machine.frame_tstates if playback is None else playback.frame
        mismatch = explain(self._comparison, call, self._names, frame, playback is not None)
        tally.first_mismatch = tally.first_mismatch or mismatch
        if not self._keep_going:
            raise mismatch
