"""`Machine`: a bus, a scheduler, and the plugins attached to them."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar

import attrs

from zxplug import _assembly, _config, _formats
from zxplug._errors import (
    Error,
    LimitReached,
    MissingDeviceError,
    SettingError,
    require_callable,
    require_int,
    suggest,
)
from zxplug._files import require_path, write_file
from zxplug._memory import Memory
from zxplug._plugins import Plugins
from zxplug._scheduler import NEVER, Scheduler
from zxplug._settings import build_settings
from zxplug._version import __version__
from zxplug._wiring import Handle, Location
from zxplug.bus import Bus

_T = TypeVar("_T")
_Callback = Callable[[], object]
_Goal = int | str | Location | _Callback
MAX_FRAMES = 1 << 36
_MAX_DEPTH = 64  # of runs within runs; well inside the interpreter's own limit
_MAX_PREFIXES = 0x10000  # memory that holds nothing else has no instruction to finish


@attrs.frozen(repr=False)
class State:
    """All of a machine at one moment. It pickles, but only this version of zxplug can restore it."""

    _version: str
    _machine: str
    _bus: dict[str, Any]
    _timers: dict[str, tuple[int, int]]
    _plugins: dict[str, Any]
    _paused: bool = attrs.field(eq=False)
    _serving: int = attrs.field(eq=False)  # the address whose trap took it, or -1

    @property
    def tstates(self) -> int:
        return int(self._bus["tstates"])

    def __repr__(self) -> str:
        return f"<zxplug.State of {self._machine} at T-state {self.tstates}>"


class Machine:
    """Make one with `from_config`. Devices that plugins provide are its attributes: `machine.cpu`."""

    def __init__(self, config: _config.Config, parts: list[_assembly.Part]) -> None:
        self._devices: dict[str, Any] = {}
        self._unattached: list[_assembly.Part] = []
        clock = build_settings(_assembly.Clock, config.clock)
        self.name = config.name
        self.description = config.description
        self.clock_hz = clock.hz
        self.frame_tstates = clock.frame_tstates
        self.bus = Bus(clock.frame_tstates)
        self.memory = Memory(self.bus)
        self.scheduler = Scheduler(self.bus)
        self.stopped = False  # whether `stop` ended the last run
        self._parts = {part.name: part for part in parts}
        self._paused_at = -1  # where a run's time ran out, so that an arrival there is still unreported
        self._frame_timer = self.scheduler.timer("frame", self._end_frame)
        self._frame_callbacks: dict[object, _Callback] = {}
        self._jump_callbacks: dict[object, tuple[_Callback, _Callback]] = {}
        self._jumping = False
        self._depth = 0  # runs under way: more than one while a handler runs the machine
        self._config = config
        self._attached: list[str] = []
        self._assemble(_assembly.in_dependency_order(parts), config.clock.origin.label)

    @classmethod
    def from_config(
        cls,
        source: str | os.PathLike[str] = "zx48",
        plugins: Iterable[object] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> "Machine":
        """Assemble the machine that a built-in name or a file describes: powered on, with nothing run yet.

        `plugins` adds installed names, paths of .py files, modules, classes or objects. `settings` maps
        "PLUGIN.KEY" to a value.
        """
        config = _config.read_config(require_path(source))
        return cls(config, _assembly.plan(config, plugins or (), settings or {}))

    def _assemble(self, parts: list[_assembly.Part], file: str) -> None:
        self._plugins = Plugins({part.name: part.plugin for part in parts})
        self._frame_hooked = bool(self._plugins.implementing("zxplug_frame_end"))
        self._unattached = parts
        try:
            while self._unattached:
                self._attach(self._unattached.pop(0))
            if "cpu" not in self._devices:
                raise Error(f"{file}: no plugin provides a CPU{_assembly.missing_device_hint('cpu', ())}")
            for name in self._plugins.implementing("zxplug_ready"):
                self._call_assembling(self._parts[name], "zxplug_ready")
            self.reset()
        except BaseException:
            self._unattached = []
            self.close()
            raise

    def _attach_next(self) -> bool:
        """Attach a plugin, if there is one that is not waiting for a device of one that is halfway."""
        coming = {
            device
            for name, part in self._parts.items()
            if self._unattached and name not in self._attached
            for device in part.declared("provides")
        }
        for part in self._unattached:
            if coming.isdisjoint({*part.needs()} - self._devices.keys() - {*part.declared("provides")}):
                self._unattached.remove(part)
                self._attach(part)
                return True
        return False

    def _attach(self, part: _assembly.Part) -> None:
        for device in part.declared("requires"):
            if self._find_device(device) is None:
                raise _assembly.missing_device(self._config, part, device, self._devices)
        self._call_assembling(part, "zxplug_attach")
        self._attached.append(part.name)
        for device in part.declared("provides"):
            if device not in self._devices:
                raise part.table.error(
                    "", f"lists {device!r} in `provides`, but did not call machine.provide"
                )

    def _call_assembling(self, part: _assembly.Part, hook: str) -> None:
        outer, self.bus.owner = self.bus.owner, part.name
        try:
            self._plugins.call(part.name, hook, machine=self, settings=part.settings)
        except SettingError as problem:
            raise part.table.error(problem.key, problem.problem) from None
        except Error as problem:
            if not outer:
                problem.args = part.table.error("", str(problem)).args
            raise
        finally:
            self.bus.owner = outer

    # Devices and plugins

    def provide(self, name: str, device: object) -> None:
        """Make `device` available as `machine.<name>`. Plugins call this as they attach."""
        if name in self._devices:
            raise Error(f"another plugin provides {name!r} already; disable one")
        if name in vars(self) or hasattr(Machine, name):
            raise Error(f"a device cannot be named {name!r}, which is an attribute of every machine")
        self._devices[name] = device
        setattr(self, name, device)

    @property
    def devices(self) -> Mapping[str, Any]:
        return MappingProxyType(self._devices)

    @property
    def plugins(self) -> Mapping[str, Any]:
        """Each plugin's object or module by name, in plugin order."""
        return MappingProxyType(self._plugins.by_name)

    def device(self, kind: type[_T]) -> _T:
        """The device that is an instance of `kind`: a lookup that editors and mypy understand."""
        if not isinstance(kind, type):
            raise Error(f"device takes a class, not {kind!r}; for a name, use machine.devices")
        while True:
            for device in self._devices.values():
                if isinstance(device, kind):
                    return device
            if not self._attach_next():
                raise MissingDeviceError(f"no plugin of {self.name} provides a {kind.__name__}")

    def _find_device(self, name: str) -> Any:
        # A plugin that declares nothing may still provide it.
        while name not in self._devices and self._attach_next():
            pass
        return self._devices.get(name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(Machine, name):
            raise AttributeError(name)
        device = self._find_device(name)
        if device is None:
            raise MissingDeviceError(f"{self.name} has no device {name!r}{suggest(name, self._devices)}")
        return device

    # Running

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
        if not self._run(frames, tstates, until) and until is not None and not self.stopped:
            limits = ((frames, "frames"), (tstates, "T-states"))
            raise self._not_reached(until, " or ".join(f"{n} {unit}" for n, unit in limits if n is not None))

    def _not_reached(self, until: _Goal, limit: str) -> LimitReached:
        goal = until if isinstance(until, str) else "the condition"
        if not (callable(until) or isinstance(until, str)):
            goal = f"0x{self.locate(until)[0].address:04X}"
        return LimitReached(f"{goal} was not reached in {limit}; PC is 0x{self.cpu.pc:04X}")

    def _run(self, frames: int | None, tstates: int | None, until: _Goal | None) -> bool:
        """Whether `until` was reached."""
        end = NEVER
        if frames is not None:
            end = (self.frames + require_int("frames", frames, 0, MAX_FRAMES)) * self.frame_tstates
        if tstates is not None:
            end = min(end, self.bus.tstates + require_int("tstates", tstates, 0, NEVER >> 1))
        if until is None:
            self._run_to(end)
            return False
        if callable(until):
            return self._run_checking(until, end)
        reached = self._run_to_address(until, end)
        self.stopped = self.stopped and not reached  # that stop was our own
        return reached

    def _run_checking(self, condition: _Callback, end: int) -> bool:
        self.stopped = False
        while not condition():
            if self.bus.tstates >= end or self.stopped:
                return False
            end += self._run_to(min(end, (self.frames + 1) * self.frame_tstates))
        return True

    def _run_to_address(self, target: int | str | Location, end: int) -> bool:
        bus = self.bus
        # Starting at the address is no arrival, unless the last run merely ran out of time there.
        departure = -1 if self._paused_at == bus.tstates else bus.tstates
        depth = self._depth + 1  # a routine that a handler calls is no part of this run
        reached = False

        def arrive() -> None:
            nonlocal reached
            if bus.tstates != departure and self._depth == depth:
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
        """Returns how far jumps of the clock have moved `end`."""
        bus = self.bus
        if bus.inside_cycle:
            raise Error("the machine cannot be run from a port handler or watchpoint, in mid-instruction")
        if self._depth == _MAX_DEPTH:
            raise Error(
                f"runs are nested {_MAX_DEPTH} deep at 0x{self.cpu.pc:04X}:"
                " a handler runs the machine, which calls it again"
            )
        # A handler may run the machine; what was pending for the run around it must outlast that.
        outer = bus.stopping, bus.failure, bus.redirected
        bus.stopping, bus.failure = False, None
        self._depth += 1
        try:
            moved = self.scheduler._run(self.cpu, end)
            if bus.failure is not None:
                raise bus.failure
            return moved
        except BaseException as problem:
            self._plugins.blame(problem, bus.failure_owner if problem is bus.failure else "")
            raise
        finally:
            self._depth -= 1
            self.stopped = bus.stopping
            self._paused_at = -1 if bus.stopping else bus.tstates
            bus.stopping, bus.failure, bus.redirected = outer
            bus.cut(0)

    def step(self) -> None:
        """Run one instruction with its prefixes and hooks, or take one interrupt."""
        if self.bus._serving == self.cpu.pc:  # a debugger steps on from its breakpoint
            self.bus.mark_served(self.cpu.pc)
        for _ in range(_MAX_PREFIXES):
            self._run_to(self.bus.tstates + 1)
            if not self.cpu.mid_instruction():
                break
        self._paused_at = -1

    def stop(self) -> None:
        """From a handler: end the run at the next instruction boundary, with no `LimitReached`."""
        self.bus.stop()

    def locate(self, target: int | str | Location) -> list[Location]:
        """Where an address or a symbol is."""
        if isinstance(target, Location):
            return [target]
        if not isinstance(target, str):
            return [Location(require_int("the address", target, 0, 0xFFFF))]
        found = self._plugins.hook.zxplug_resolve(machine=self, name=target)
        if not found:
            raise Error(f"no plugin of {self.name} knows the symbol {target!r}")
        return [found] if isinstance(found, Location) else list(found)

    def on_frame_end(self, callback: _Callback) -> Handle:
        """Like the hook `zxplug_frame_end`, but removable: for work that is wanted only some of the time."""
        return _subscribe(self._frame_callbacks, require_callable(callback))

    def _end_frame(self) -> None:
        if self._frame_hooked:
            self._plugins.hook.zxplug_frame_end(machine=self)
        if self._frame_callbacks:
            for callback in list(self._frame_callbacks.values()):
                callback()

    # State

    def on_jump(self, before: _Callback, after: _Callback) -> Handle:
        """Be called before and after each reset, restore or load, in which the clock may jump."""
        return _subscribe(self._jump_callbacks, (require_callable(before), require_callable(after)))

    def _jump(self, change: _Callback) -> None:
        if self.bus.inside_cycle:
            raise Error("a port handler or watchpoint cannot reset, restore or load, in mid-instruction")
        self.scheduler._leave()
        outermost = not self._jumping
        callbacks = list(self._jump_callbacks.values()) if outermost else []
        self._jumping = True
        try:
            for before, _ in callbacks:
                before()
            change()
        except Exception as problem:
            self._plugins.blame(problem)
            raise
        finally:
            self.scheduler._land()
            self._jumping = not outermost
            for _, after in callbacks:
                after()

    def reset(self, tstates: int = 0) -> None:
        """Switch off and on again. A snapshot loader passes the frame position to resume at."""
        self._jump(partial(self._reset, require_int("tstates", tstates, 0, NEVER >> 1)))

    def _reset(self, tstates: int) -> None:
        self.bus.reset(tstates)
        self._paused_at = -1
        self.scheduler._restore({})
        self._frame_timer.start((self.frames + 1) * self.frame_tstates, self.frame_tstates)
        self._plugins.hook.zxplug_reset(machine=self)

    def snapshot(self) -> State:
        if self.bus.inside_cycle:
            raise Error("a port handler or watchpoint cannot take a snapshot, in mid-instruction")
        plugins = self._plugins.snapshot(self)
        bus, timers = self.bus, self.scheduler._snapshot()
        paused = self._paused_at == bus.tstates
        return State(__version__, self.name, bus.snapshot(), timers, plugins, paused, bus._serving)

    def restore(self, state: State) -> None:
        """Go back to a `snapshot` of this machine, or of one with the same memory."""
        if not isinstance(state, State):
            raise Error(f"restore takes what snapshot() returned, not {type(state).__name__}")
        if state._version != __version__:
            raise Error(f"the snapshot is from zxplug {state._version}, and this is {__version__}")
        own_ram = {name: len(bank.data) for name, bank in self.bus.banks.items() if bank.writable}
        if own_ram != {name: len(data) for name, data in state._bus["ram"].items()}:
            raise Error(f"the snapshot is of {state._machine}, whose memory differs from {self.name}'s")
        self._jump(partial(self._restore, state))

    def _restore(self, state: State) -> None:
        self.bus.restore(state._bus)
        if state._serving == self.bus._serving >= 0:
            self.bus.redirected = False  # a trap that looked ahead is back, and is not to be called again
        self._paused_at = state.tstates if state._paused else -1
        self.scheduler._restore(state._timers)
        self._plugins.restore(self, state._plugins)

    # Files

    @cached_property
    def formats(self) -> _formats.Formats:
        return _formats.Formats(f for group in reversed(self._plugins.hook.zxplug_formats()) for f in group)

    @property
    def loading(self) -> bool:
        """Whether a file given to `load`, such as a tape, is still on its way in."""
        # Asked every frame, so neither through pluggy nor a generator.
        for name in self._plugins.implementing("zxplug_loading"):
            if self._plugins.call(name, "zxplug_loading", machine=self):
                return True
        return False

    def load(self, source: "str | os.PathLike[str] | _formats.MediaFile", **options: Any) -> None:
        """Load a file of any registered format. If that fails, the machine is left as it was."""
        file = (
            source
            if isinstance(source, _formats.MediaFile)
            else _formats.MediaFile.read(require_path(source))
        )
        found, file = self.formats.open(file, options)

        def load_or_undo() -> None:
            before = self.snapshot()
            try:
                with _formats.naming(file.name):
                    if found.load is None:
                        raise Error(f"{found.name} files cannot be loaded")
                    _formats.call_with_options(found.load, self, file, options)
            except BaseException:
                self._restore(before)
                raise

        self._jump(load_or_undo)

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Save, atomically, in the format that the extension names."""
        save = self.formats.for_saving(require_path(path))
        with _formats.naming(os.fspath(path)):
            data = _formats.call_with_options(save, self, Path(path), options)
        write_file(path, data)

    def close(self) -> None:
        """Let plugins finish their files. A `with` block does this on the way out."""
        if self._attached:
            name = self._attached.pop()
            try:
                self._plugins.call(name, "zxplug_close", machine=self)
            finally:
                self.close()

    def __enter__(self) -> "Machine":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<zxplug.Machine {self.name} at T-state {self.tstates}>"


def _subscribe(subscribers: dict[object, _T], subscriber: _T) -> Handle:
    token = object()
    subscribers[token] = subscriber
    return Handle(partial(subscribers.pop, token))
