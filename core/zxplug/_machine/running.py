"""Running: for a time, to an address or a condition, or one instruction."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any

from zxplug._assembly.plan import Plan
from zxplug._errors import Error, LimitReached, parse_address, require_callable, require_int
from zxplug._machine.assembly import Assembly
from zxplug._machine.signals import DeferredSignals
from zxplug._scheduler import NEVER
from zxplug._wiring import Handle, Location, subscribe

_Callback = Callable[[], object]
_Goal = int | str | Location | _Callback
_MAX_FRAMES = 1 << 36
_MAX_DEPTH = 64  # of runs within runs; well inside the interpreter's own limit
_MAX_PREFIXES = 0x10000  # in memory that is full of prefixes, a step would never end


class Running(Assembly):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.stopped = False  # whether `stop` ended the last run
        self.failed = False  # whether an exception ended the last run
        self._paused_at = -1  # the T-state at which the last run used up its time; see `_run_to_address`
        self.lock = threading.RLock()  # held while the machine changes, for the sake of other threads
        self.depth = 0  # runs under way: more than one while a handler runs the machine
        self._signals = DeferredSignals(self.scheduler, self.bus)
        self._frame_timer = self.scheduler.timer("frame", self._end_frame)
        self._frame_callbacks: dict[object, _Callback] = {}
        self.supervisor: Any = None  # the debugger's history, or a tool like it, which takes over each run
        self.describe_address: Callable[[int], str] = "0x{:04X}".format  # a plugin with symbols replaces it

    @property
    def tstates(self) -> int:
        return self.bus.tstates

    @property
    def frames(self) -> int:
        """Whole frames on the clock."""
        return self.bus.tstates // self.frame_tstates

    def run(
        self,
        frames: int | None = None,
        *,
        tstates: int | None = None,
        until: int | str | Location | Callable[[], object] | None = None,
    ) -> None:
        """Run to the `frames`th frame end or for `tstates`, to the next instruction boundary.

        `until` ends the run sooner: when an address or symbol is next reached, before its hooks run, or
        when a callable returns true, which is checked once a frame. If the limit comes first it raises
        `LimitReached`. With no argument at all, only `stop` ends the run. If a handler resets, restores
        or loads, the run goes on for the time that it had left.
        """
        if not self.advance(frames, tstates=tstates, until=until) and until is not None and not self.stopped:
            limits = ((frames, "frames"), (tstates, "T-states"))
            limit = " or ".join(f"{n} {unit}" for n, unit in limits if n is not None)
            goal = until if isinstance(until, str) else "the condition"
            if not (callable(until) or isinstance(until, str)):
                goal = f"0x{self.locate(until)[0].address:04X}"
            place = self.describe_address(self.cpu.pc)
            raise LimitReached(f"{goal} was not reached in {limit}; PC is {place}")

    def advance(
        self, frames: int | None = None, *, tstates: int | None = None, until: _Goal | None = None
    ) -> bool:
        """As `run`, but a limit is no error: the result says whether `until` was reached."""
        with self.lock, self._signals:
            end = NEVER  # worked out under the lock, since another thread may have been running
            if frames is not None:
                end = (self.frames + require_int("frames", frames, 0, _MAX_FRAMES)) * self.frame_tstates
            if tstates is not None:
                end = min(end, self.bus.tstates + require_int("tstates", tstates, 0, NEVER >> 1))
            if until is None:
                self._run_to(end)
                return False
            if callable(until):
                return self._run_checking(until, end)
            reached = self._run_to_address(until, end)
        self.stopped = self.stopped and not reached  # reaching `until` stops the bus, but is not `stop`
        return reached

    def _run_checking(self, condition: _Callback, end: int) -> bool:
        self.stopped = False
        while not condition():
            if self.bus.tstates >= end or self.stopped or self._signals.due:
                return False
            end += self._run_to(min(end, (self.frames + 1) * self.frame_tstates))
        return True

    def _run_to_address(self, target: int | str | Location, end: int) -> bool:
        bus = self.bus
        # A run that starts at the address has not reached it, unless the last run's time ran out just there.
        departure = -1 if self._paused_at == bus.tstates else bus.tstates
        depth = self.depth + 1  # do not stop inside a routine that a handler calls
        reached = False

        def arrive() -> None:
            nonlocal reached
            if bus.tstates != departure and self.depth == depth:
                reached = bus.redirected = True  # the other traps there wait for the next run
                bus.stop()

        traps = [
            bus.on_execute(place.address, arrive, bank=place.bank, priority=float("inf"))
            for place in self.locate(target)
        ]
        try:
            self._run_to(end)
        finally:
            for trap in traps:
                trap.remove()
        return reached

    def _run_to(self, end: int) -> int:
        """Run to T-state `end`. If the clock jumps, `end` moves with it. Returns how far it moved."""
        if self.supervisor is None or self.depth:
            return self._run_directly(end)
        return int(self.supervisor.run(self._run_directly, end))

    def _run_directly(self, end: int) -> int:
        bus = self.bus
        if bus.inside_cycle:
            raise Error("the machine cannot be run from a port handler or watchpoint, in mid-instruction")
        if self.depth == _MAX_DEPTH:
            raise Error(
                f"runs are nested {_MAX_DEPTH} deep at 0x{self.cpu.pc:04X}:"
                " a handler runs the machine, which calls it again"
            )
        # A handler may run the machine. Keep the outer run's pending stop or failure until this one ends.
        outer = bus.stopping, bus.failure, bus.redirected
        bus.stopping, bus.failure, self.failed = False, None, False
        self.depth += 1
        try:
            moved = self.scheduler._run(self.cpu, end, self._signals.outermost)
            if bus.failure is not None:
                raise bus.failure
            return moved
        except BaseException as problem:
            self.failed = isinstance(problem, Exception)
            self._plugins.blame(problem, bus.failure_owner if problem is bus.failure else "")
            raise
        finally:
            self.depth -= 1
            self.stopped = bus.stopping
            self._paused_at = -1 if bus.stopping else bus.tstates
            bus.stopping, bus.failure, bus.redirected = outer
            bus.cut(0)

    def step(self) -> None:
        """Run one instruction with its prefixes and hooks, or take one interrupt."""
        if self.bus._serving == self.cpu.pc:  # a debugger steps on from its breakpoint
            self.bus.mark_served(self.cpu.pc)
        with self.lock, self._signals, self._signals:  # twice, so that a signal waits for the whole step
            for _ in range(_MAX_PREFIXES):
                self._run_to(self.bus.tstates + 1)
                if not self.cpu.mid_instruction():
                    break
            self._paused_at = -1

    def stop(self) -> None:
        """From a handler: end the run at the next instruction boundary, with no `LimitReached`."""
        self.bus.stop()

    def interruptible(self) -> contextlib.AbstractContextManager[None]:
        """For a handler's wait, as for a line of input: in this block Ctrl-C raises at once."""
        return self._signals.lifted()

    def locate(self, target: int | str | Location) -> list[Location]:
        """Where an address or a symbol is."""
        if isinstance(target, Location):
            return [target]
        if not isinstance(target, str):
            return [Location(require_int("the address", target, 0, 0xFFFF))]
        if (address := parse_address(target)) is not None:
            return self.locate(address)
        found = self._plugins.hook.zxplug_resolve(machine=self, name=target)
        if not found:
            raise Error(f"no plugin of {self.name} knows the symbol {target!r}")
        return [found] if isinstance(found, Location) else list(found)

    def on_frame_end(self, callback: _Callback) -> Handle:
        """Like the hook `zxplug_frame_end`, but removable: for work that is wanted only some of the time."""
        return subscribe(self._frame_callbacks, require_callable(callback))

    def _end_frame(self) -> None:
        if self.supervisor is None:
            self._call_frame_hooks()
        elif self._plugins._implementations["zxplug_frame_end"] or self._frame_callbacks:
            self.supervisor.end_frame(self._call_frame_hooks)

    def _call_frame_hooks(self) -> None:
        if self._plugins._implementations["zxplug_frame_end"]:
            self._call_and_defer_failure(lambda: self._plugins.hook.zxplug_frame_end(machine=self))
        if self._frame_callbacks:
            for callback in list(self._frame_callbacks.values()):
                self._call_and_defer_failure(callback)

    def _call_and_defer_failure(self, callback: _Callback) -> None:
        """If `callback` fails, the other callbacks still see this frame before the run ends."""
        try:
            callback()
        except Exception as problem:
            self.bus.fail(problem)
