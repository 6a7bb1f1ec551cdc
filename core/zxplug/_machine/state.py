"""Reset, snapshot and restore: the changes in which the clock may jump."""

from collections.abc import Callable
from functools import partial
from typing import Any

import attrs

from zxplug._assembly.plan import Plan
from zxplug._errors import Error, require_callable, require_int
from zxplug._machine.running import Running
from zxplug._scheduler import NEVER
from zxplug._version import __version__
from zxplug._wiring import Handle, subscribe

_Callback = Callable[[], object]


@attrs.frozen(repr=False)
class State:
    """All of a machine at one moment. It pickles, but only this version of zxplug can restore it."""

    _version: str
    _machine: str
    _model: tuple[str, int]  # the processor's class and the frame's length
    _bus: dict[str, Any]
    _timers: dict[str, tuple[int, int]]
    _plugins: dict[str, Any]
    _paused: bool = attrs.field(eq=False)
    _serving: int = attrs.field(eq=False)  # if a trap took the snapshot, its address; or -1
    _token: object = attrs.field(eq=False)  # identifies the machine that took it

    @property
    def tstates(self) -> int:
        return int(self._bus["tstates"])

    def __repr__(self) -> str:
        return f"<zxplug.State of {self._machine} at T-state {self.tstates}>"


class Stateful(Running):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._jump_callbacks: dict[object, tuple[_Callback, _Callback]] = {}
        self.jumping = ""  # "reset", "restore" or "change" while one is under way, for `on_jump` callbacks
        self._replaying = False
        self._token = object()
        self.callbacks: tuple[dict[object, Any], ...] = self._frame_callbacks, self._jump_callbacks

    def on_jump(self, before: _Callback, after: _Callback) -> Handle:
        """Call back before and after each reset, restore or load, in which the clock may jump."""
        return subscribe(self._jump_callbacks, (require_callable(before), require_callable(after)))

    @property
    def replaying(self) -> bool:
        """Whether a debugger is running the past again. For `on_jump`, a whole replay is one jump."""
        return self._replaying

    @replaying.setter
    def replaying(self, replaying: bool) -> None:
        if replaying != self._replaying:
            self._replaying = replaying
            for before, after in list(self._jump_callbacks.values()):
                (before if replaying else after)()

    def change_or_undo(self, change: _Callback) -> None:
        """Call `change`, which may move the clock, as one jump. If it raises, the machine is put back."""
        with self.lock:
            self._jump("change", partial(self._or_undo, change))

    def _jump(self, kind: str, change: _Callback) -> None:
        if self.bus.inside_cycle:
            raise Error("a port handler or watchpoint cannot reset, restore or load, in mid-instruction")
        if self.supervisor is not None:
            self.supervisor.before_jump()
        self.scheduler._note_departure()
        outer, self.jumping = self.jumping, self.jumping or kind
        callbacks = [] if outer or self._replaying else list(self._jump_callbacks.values())
        try:
            for before, _ in callbacks:
                before()
            change()
        finally:
            self.scheduler._note_jump()
            self.jumping = outer
            for _, after in callbacks:
                after()

    def reset(self, tstates: int = 0) -> None:
        """Switch off and on again. A snapshot loader passes the frame position to resume at."""
        with self.lock, self._signals, self._signals:  # twice, so that a signal waits for the whole reset
            self._jump("reset", partial(self._reset, require_int("tstates", tstates, 0, NEVER >> 1)))

    def _reset(self, tstates: int) -> None:
        self.bus.reset(tstates)
        self._paused_at = -1
        self.scheduler._restore({})
        self._frame_timer.start((self.frames + 1) * self.frame_tstates, self.frame_tstates)
        try:
            self._plugins.hook.zxplug_reset(machine=self)
        except Exception as problem:
            self._plugins.blame(problem)
            raise

    def snapshot(self) -> State:
        if self.bus.inside_cycle:
            raise Error("a port handler or watchpoint cannot take a snapshot, in mid-instruction")
        plugins = self._plugins._snapshot(self)
        bus, timers = self.bus, self.scheduler._snapshot()
        paused = self._paused_at == bus.tstates
        model = type(self.cpu).__name__, self.frame_tstates
        return State(
            __version__, self.name, model, bus.snapshot(), timers, plugins, paused, bus._serving, self._token
        )

    def restore(self, state: State) -> None:
        """Go back to a `snapshot` of this machine, or of one like it. A refusal changes nothing."""
        if not isinstance(state, State):
            raise Error(f"restore takes what snapshot() returned, not {type(state).__name__}")
        if state._version != __version__:
            raise Error(f"the snapshot is from zxplug {state._version}, and this is {__version__}")
        with self.lock, self._signals, self._signals:
            if state._token is self._token and state._bus["ram"].keys() >= self._ram().keys():
                self._jump("restore", partial(self._restore, state))
            else:
                self._require_like(state)
                self.change_or_undo(partial(self._restore_foreign, state))

    def _ram(self) -> dict[str, int]:
        return {name: len(bank.data) for name, bank in self.bus.banks.items() if bank.writable}

    def _require_like(self, state: State) -> None:
        mapped = {name for _, (name, _) in state._bus["mappings"] if name is not None}
        overlays = {overlay._layer for overlay in self.bus.overlays}
        ram = {name: len(data) for name, data in state._bus["ram"].items()}
        for what, same in (
            ("memory", ram == self._ram() and mapped <= self.bus.banks.keys()),
            ("memory", overlays.issuperset(state._bus["overlays"])),
            ("processor", state._model[0] == type(self.cpu).__name__),
            ("frame length", state._model[1] == self.frame_tstates),
        ):
            if not same:
                raise Error(f"the snapshot is of {state._machine}, whose {what} differs from {self.name}'s")

    def _restore_foreign(self, state: State) -> None:
        try:
            self._restore(state)
        except Exception as problem:  # a plugin of the same name need not be the same plugin
            raise Error(
                f"the snapshot is of {state._machine}, and does not fit {self.name}: {problem}"
            ) from problem

    def _or_undo(self, change: _Callback) -> None:
        before = self.snapshot()
        try:
            change()
        except BaseException:
            with self._signals, self._signals:
                self._restore(before)
            raise

    def _restore(self, state: State) -> None:
        self.bus.restore(state._bus)
        if state._serving == self.bus._serving >= 0:
            self.bus.redirected = False  # the trap that took the snapshot is still running: do not repeat it
        self._paused_at = state.tstates if state._paused else -1
        self.scheduler._restore(state._timers)
        self._plugins._restore(self, state._plugins)
