"""Running a verified hook.

The handler runs on the machine, as any handler does. If it replaces the routine, the original then runs on a
spare Z80 from the same moment, and the two results are compared. While a recording plays, the handler is kept
from the devices and its work is then undone, so that the machine runs the original and stays in step.
"""

from collections.abc import Callable
from functools import cached_property, partial

import attrs

import zxplug
from zxplug_routines._dispatch import Call, spoils_of
from zxplug_routines._moment import Moment
from zxplug_routines._names import Names
from zxplug_routines._runner import Runner
from zxplug_routines._stand_ins import Access
from zxplug_routines._symbols import Symbol
from zxplug_routines._verifying.comparison import Comparison
from zxplug_routines._verifying.device_log import DeviceLog
from zxplug_routines._verifying.explanation import explain
from zxplug_routines._verifying.side_run import SideRun
from zxplug_routines._verifying.spoils import SpoilsReader
from zxplug_routines._verifying.tally import Tally
from zxplug_routines.hookspecs import Playback

Handler = Callable[[Call], object]


@attrs.define
class _Hook:
    """One verified hook.

    While a recording plays, the original may jump back to its own start and so fire the hook again.
    `loop_passes` counts such entries that are still to come. They belong to a call that has been checked.
    """

    handler: Handler
    tally: Tally
    loop_passes: int = 0
    loop_slot: int = 0


class Verifier:
    def __init__(self, machine: zxplug.Machine, names: Names, keep_going: bool) -> None:
        self._machine = machine
        self._core = machine.cpu.core
        self._names = names
        self._keep_going = keep_going
        self._spare = Runner(machine, names)
        self._comparison = Comparison(self._spare)
        self._spoils = SpoilsReader(names)
        self._free_moments: list[Moment] = []  # kept for reuse, since each holds a copy of all memory
        self._calls_made = 0
        self._will_undo = False
        self.tallies: dict[str, Tally] = {}

    # These wait for the first call: two of them add to the bus, and other plugins may still be attaching.

    @cached_property
    def _log(self) -> DeviceLog:
        return DeviceLog(self._machine.bus, self._spare)

    @cached_property
    def _side_run(self) -> SideRun:
        return SideRun(self._machine, self._spare, self._log)

    @cached_property
    def _playbacks(self) -> list[Playback]:
        return list(self._machine.plugins.hook.zxplug_playback(machine=self._machine))

    def wrap(self, symbol: Symbol, handler: Handler) -> Handler:
        """A handler that runs `handler`, and checks it whenever it replaces the routine."""
        name = symbol.name
        if symbol.bank and zxplug.parse_address(name) is not None:  # other banks have this address too
            name = f"{name} in {symbol.bank}"
        return partial(self._run, _Hook(handler, self.tallies.setdefault(name, Tally(name))))

    def place(self, name: str, address: int) -> str:
        """An address in the routine of this name, in words, with memory paged as it was for the routine."""
        return self._names.place(address, self.tallies[name].banks[address >> 8])

    def note_call(self) -> bool:
        """Note a `routines.call`. True if it comes from a handler whose work will be undone, in playback."""
        self._calls_made += 1
        return self._will_undo

    def _run(self, hook: _Hook, call: Call) -> None:
        playback = None
        for each in self._playbacks:
            if each.playing:
                playback = each
        if playback is not None and hook.loop_passes and call.sp == hook.loop_slot:
            hook.loop_passes -= 1
            return
        hook.tally.entered = True
        entry = self._spare.note_machine(self._free_moments.pop() if self._free_moments else Moment())
        try:
            if playback is None:
                self._run_and_check(hook, call, entry, None)
            else:
                self._run_and_undo(hook, call, entry, playback)
        finally:
            self._free_moments.append(entry)

    def _run_and_undo(self, hook: _Hook, call: Call, entry: Moment, playback: Playback) -> None:
        side_run, only_watched = self._side_run, False
        side_run.start(entry, playback)
        self._will_undo = True
        try:
            accesses = self._run_and_check(hook, call, entry, playback)
            only_watched = spoils_of(call) is None
        finally:
            self._will_undo = False
            side_run.stop()
            if not only_watched:
                side_run.undo()
        if only_watched:
            side_run.deliver(accesses)

    def _run_and_check(
        self, hook: _Hook, call: Call, entry: Moment, playback: Playback | None
    ) -> list[Access]:
        """Run the handler and check its replacement. Returns the handler's accesses to devices."""
        core, comparison, tally, log = self._core, self._comparison, hook.tally, self._log
        fetches, interrupts, calls_made = core.fetches, core.interrupts, self._calls_made
        first = log.start()
        try:
            hook.handler(call)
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
            if playback is not None:
                hook.loop_passes, hook.loop_slot = comparison.loop_passes, call.sp
            if not agreed:
                self._count_mismatch(tally, call, playback)
        except zxplug.Error as failure:
            self._machine.plugins.blame(failure, function=hook.handler)
            raise
        return accesses

    def _count_mismatch(self, tally: Tally, call: Call, playback: Playback | None) -> None:
        tally.mismatches += 1
        if self._keep_going and tally.first_mismatch is not None:
            return  # explaining takes far longer than checking
        frame = call.tstates // self._machine.frame_tstates if playback is None else playback.frame
        mismatch = explain(self._comparison, tally.name, self._names, frame, playback is not None)
        tally.first_mismatch = tally.first_mismatch or mismatch
        if not self._keep_going:
            raise mismatch
