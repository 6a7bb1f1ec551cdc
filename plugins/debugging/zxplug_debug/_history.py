"""Keeping the recent past, and following it again when the machine has gone back.

The history is the machine's `supervisor`. It takes a checkpoint every few frames, and wherever the machine is
changed from outside: between two runs, or by a frame hook. Between checkpoints a run is deterministic, so
`_travel` can reach any instruction by replaying from the checkpoint before it.

Going back does not erase anything. The machine is `replaying` until it reaches the last checkpoint again, and
on the way gets the same outside changes at the same T-states. A new change discards the rest.
"""

import math
from collections.abc import Callable

import zxplug
from zxplug_debug._checkpoints import Checkpoint, Listeners, Moment

RunTo = Callable[[int], int]

_FRAMES_BETWEEN_CHECKPOINTS = 4  # more would slow a step back, and fewer would slow the run
_LAST_STRETCH = 2000  # T-states
_MOST_CHECKPOINTS = 1500  # limits the memory that is used if the machine is changed in every frame


class History:
    def __init__(self, machine: zxplug.Machine) -> None:
        self.span = 0  # how many T-states to keep
        self.checkpoints: list[Checkpoint] = []
        self.current = -1  # the index of the checkpoint that the machine has run on from
        self.travelling = False  # the debugger is looking for a place in the past
        self.failure: Moment | None = None  # where the last run ended, if a handler raised an exception
        self.step_starts: dict[int, int] = {}  # for each step that ran an interrupt too, by its end
        self.run_to: RunTo = lambda end: 0  # the machine's own way to run, which is not recorded
        self._machine = machine
        self._left: Moment | None = None  # the machine as the last run left it
        self._running = False
        self._listeners = Listeners.of(machine.bus)
        self._listeners_stamp = (machine.bus.traps.changes, machine.bus.memory_watched)

    # The supervisor's three methods

    def run(self, run_to: RunTo, end: int) -> int:
        machine, asked_end, self.run_to = self._machine, end, run_to
        self.failure = None
        self._note_changes()
        self._running = True
        try:
            while True:
                if machine.replaying:
                    goal = min(end, self.checkpoints[self.current + 1].arrival.tstates)
                    moved = self._replay(run_to, goal)
                else:
                    goal = min(end, self._next_due())
                    if goal == end and end - machine.tstates > 2 * machine.frame_tstates:
                        goal -= _LAST_STRETCH  # a step back is most likely to be wanted where the run ends
                    moved = run_to(goal)
                if moved:
                    end += moved
                    self._start_afresh(Moment(machine))
                # A run that falls short of its goal has been interrupted by a signal.
                if machine.stopped or not goal + moved <= machine.tstates < end:
                    return end - asked_end
                if not machine.replaying:
                    self._add(now := Moment(machine), now)
        except Exception:
            self.failure = Moment(machine)
            raise
        finally:
            self._running = False
            self._note_position()

    def end_frame(self, call_hooks: Callable[[], None]) -> None:
        """Frame hooks are not replayed. What they do to the machine is recorded, as a key press is."""
        machine = self._machine
        if machine.replaying:
            return
        if not self._running or machine.depth > 1:  # no replay could start from inside a handler's own run
            call_hooks()
            return
        before = Moment(machine)
        call_hooks()
        after = Moment(machine)
        if after.tstates < before.tstates:
            self._start_afresh(after)
        elif not after.equals(before):
            self._add(before, after)
        elif self._listeners_now() != self.checkpoints[-1].listeners:
            self._add(after, after)

    def before_jump(self) -> None:
        if not (self.travelling or self._running):
            self.discard_future()

    # Recording

    def _note_changes(self) -> None:
        """Take a checkpoint if one is due, or if the machine has been changed since it last ran."""
        now, left = Moment(self._machine), self._left
        if left is None or now.tstates != left.tstates:  # it has been reset, restored or loaded
            self._start_afresh(now)
        elif not now.equals(left):
            self.discard_future()
            self._add(left, now)
        elif not self._machine.replaying and (
            now.tstates >= self._next_due() or self._listeners_now() != self.checkpoints[-1].listeners
        ):
            self._add(now, now)
        self._left = now

    def _note_position(self) -> None:
        self._left = Moment(self._machine)

    def leave_present(self) -> Moment:
        """Prepare to go back, and return the moment that is being left."""
        self.failure = None
        self._note_changes()
        assert self._left is not None
        if not self._machine.replaying:
            if self.checkpoints[-1].start.tstates < self._left.tstates:
                self._add(self._left, self._left)
            self._machine.replaying = True
        return self._left

    def leave_failure(self) -> Moment:
        """As `leave_present`, but what a failed hook left half done is not kept as a checkpoint."""
        self.failure = None
        self._machine.replaying = True
        return Moment(self._machine)

    def reach(self) -> int:
        """How many T-states the machine could go back."""
        now = self._machine.tstates
        is_current = self._left is not None and (self._running or self._left.tstates == now)
        return now - self.checkpoints[0].start.tstates if is_current else 0

    def settle_at(self, index: int) -> None:
        """Note that travelling has brought the machine to checkpoint `index`, or some way past it."""
        self.current = index
        self._machine.replaying = index < len(self.checkpoints) - 1
        self._note_position()

    def forget(self) -> None:
        """Start afresh at the next run."""
        self.discard_future()
        self._left = self.failure = None

    def discard_future(self) -> None:
        if self._machine.replaying:
            del self.checkpoints[self.current + 1 :]
            now = self._machine.tstates
            self.step_starts = {end: start for end, start in self.step_starts.items() if end <= now}
            self._machine.replaying = False

    def _next_due(self) -> int:
        return self.checkpoints[-1].start.tstates + _FRAMES_BETWEEN_CHECKPOINTS * self._machine.frame_tstates

    def _listeners_now(self) -> Listeners:
        bus = self._machine.bus
        if self._listeners_stamp != (stamp := (bus.traps.changes, bus.memory_watched)):
            self._listeners_stamp, self._listeners = stamp, Listeners.of(bus)
        return self._listeners

    def _add(self, arrival: Moment, start: Moment) -> None:
        checkpoints = self.checkpoints
        if checkpoints and checkpoints[-1].start.tstates == arrival.tstates:  # nothing has run since
            arrival = checkpoints.pop().arrival
        checkpoints.append(Checkpoint(arrival, start, self._listeners_now()))
        while len(checkpoints) > _MOST_CHECKPOINTS or (
            len(checkpoints) > 2 and checkpoints[1].start.tstates <= start.tstates - self.span
        ):
            del checkpoints[0]
        self.current = len(checkpoints) - 1

    def _start_afresh(self, now: Moment) -> None:
        self.checkpoints.clear()
        self.step_starts.clear()
        self._add(now, now)
        self._machine.replaying = False

    # Going on again

    def _replay(self, run_to: RunTo, goal: int) -> int:
        """Run towards the next checkpoint, and pass it if it is reached."""
        machine, following = self._machine, self.checkpoints[self.current + 1]
        with self.checkpoints[self.current].listeners.imitated(machine.bus):
            moved = run_to(goal)
            if moved or machine.tstates < following.arrival.tstates or not machine.replaying:
                return moved
            if not catch_up(machine, following.arrival, run_to):
                return 0
        if not following.arrival.is_reproduced():  # a hook has acted differently, so this is a new future
            self._start_afresh(Moment(machine))
            return 0
        if following.start is not following.arrival:
            following.start.restore(since=following.arrival)
        self.current += 1
        machine.replaying = self.current < len(self.checkpoints) - 1
        return 0


def catch_up(machine: zxplug.Machine, moment: Moment, run_to: RunTo) -> bool:
    """Run the hooks that had run by `moment` and took no time. False if something stops the machine first.

    A replay to a T-state ends before the hooks there, but the original run may have ended among them.
    """
    bus = machine.bus

    def there() -> bool:
        return machine.cpu.pc == moment.pc and (bus.served(moment.pc) or not moment.hooks_ran)

    if bus.tstates != moment.tstates or there():
        return True
    stopped = machine.stopped
    stopped_here = False

    def arrive() -> None:
        nonlocal stopped_here
        stopped_here = not bus.stopping
        bus.redirected = not moment.hooks_ran
        bus.stop()

    with bus.on_execute(moment.pc, arrive, priority=-math.inf if moment.hooks_ran else math.inf):
        run_to(moment.tstates + 1)
    if stopped_here:
        machine.stopped = stopped
    return there() or not machine.stopped
