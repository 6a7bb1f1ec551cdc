"""Attaching plugins to a bus and a scheduler, finding their devices, and closing them."""

import atexit
import contextlib
import warnings
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

from zxplug._assembly import blame, order
from zxplug._assembly.plan import Clock, Plan
from zxplug._assembly.plugins import Part, Plugins
from zxplug._assembly.settings import build_settings
from zxplug._errors import Error, MissingDeviceError, SettingError, require_callable, suggest
from zxplug._memory import Memory
from zxplug._scheduler import Scheduler
from zxplug._wiring import Handle, subscribe
from zxplug.bus import Bus

if TYPE_CHECKING:
    from zxplug._devices import Devices
else:
    Devices = object

_T = TypeVar("_T")


class Assembly(Devices):
    def __init__(self, plan: Plan) -> None:
        if not isinstance(plan, Plan):
            raise Error("make a machine with Machine.from_config")
        self._devices: dict[str, Any] = {}
        self._providers: dict[str, str] = {}
        self._attached: list[str] = []
        self._close_callbacks: dict[object, Callable[[], object]] = {}
        self._config = plan._config
        self._parts = plan._parts
        self._unattached = order.in_dependency_order(list(self._parts.values()))
        self._plugins = Plugins({part.name: part.plugin for part in self._unattached}, self._parts)
        clock = build_settings(Clock, self._config.clock)
        self.name = self._config.name
        self.description = self._config.description
        self.clock_hz = clock.hz
        self.frame_tstates = clock.frame_tstates
        self.bus = Bus(clock.frame_tstates)
        self.memory = Memory(self.bus)
        self.scheduler = Scheduler(self.bus)

    def _attach_all(self) -> None:
        while self._unattached:
            self._attach(self._unattached.pop(0))
        self._close_at_exit_if_needed()
        if "cpu" not in self._devices:
            file = self._config.clock.origin.label
            raise Error(f"{file}: no plugin provides a CPU{order.missing_device_hint('cpu', ())}")
        for name in self._plugins.implementing("zxplug_ready"):
            self._call_while_assembling(self._parts[name], "zxplug_ready")
        for name in self._added_by_user():
            for function, device in blame.functions_needing_devices(self._plugins[name]):
                if device not in self._devices:
                    place = f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"
                    problem = f"{self.name} has no {device}{order.missing_device_hint(device, ())}"
                    warnings.warn(
                        f"{place}: {function.__name__} will never be called: {problem}", stacklevel=4
                    )

    def _attach_next(self) -> bool:
        """Attach the next plugin whose dependencies are ready. False if there is none."""
        not_ready = {
            device
            for name, part in self._parts.items()
            if self._unattached and name not in self._attached
            for device in part.declared("provides")
        }
        for part in self._unattached:
            if not_ready.isdisjoint({*part.needs()} - self._devices.keys() - {*part.declared("provides")}):
                self._unattached.remove(part)
                self._attach(part)
                return True
        return False

    def _attach(self, part: Part) -> None:
        for device in part.declared("requires"):
            if self._find_device(device) is None:
                raise order.missing_device(self._config, part, device, self._devices)
        self._call_while_assembling(part, "zxplug_attach")
        self._attached.append(part.name)
        for device in part.declared("provides"):
            if device not in self._devices:
                raise part.table.error(
                    "", f"lists {device!r} in `provides`, but did not call machine.provide"
                )

    def _call_while_assembling(self, part: Part, hook: str) -> None:
        outer, self.bus.owner = self.bus.owner, part.name
        try:
            self._plugins.call(part.name, hook, machine=self, settings=part.settings)
        except SettingError as problem:
            raise part.table.error(problem.key, problem.problem) from None
        except Error as problem:
            if not outer:  # the line in the user's plugin says more than the machine file's table
                place = blame.place_of(problem)
                problem.args = (f"{place}: {problem}",) if place else part.table.error("", str(problem)).args
            raise
        finally:
            self.bus.owner = outer

    def provide(self, name: str, device: object) -> None:
        """Make `device` available as `machine.<name>`. Plugins call this as they attach."""
        # A reloaded plugin may provide its own device again.
        if name in self._devices and self._providers[name] != (self.bus.owner or None):
            raise Error(f"another plugin provides {name!r} already; disable one")
        if name not in self._devices and (name in vars(self) or hasattr(type(self), name)):
            raise Error(f"a device cannot be named {name!r}, which is an attribute of every machine")
        self._providers[name] = self.bus.owner
        self._devices[name] = device
        setattr(self, name, device)

    @property
    def devices(self) -> Mapping[str, Any]:
        return MappingProxyType(self._devices)

    @property
    def plugins(self) -> Plugins:
        """Each plugin's object or module by name, in plugin order."""
        return self._plugins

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
        # A plugin may provide a device without listing it in `provides`, so attach more until it appears.
        while name not in self._devices and self._attach_next():
            pass
        return self._devices.get(name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(type(self), name):
            raise AttributeError(name)
        device = self._find_device(name)
        if device is None:
            raise MissingDeviceError(f"{self.name} has no device {name!r}{suggest(name, self._devices)}")
        return device

    def on_close(self, callback: Callable[[], object]) -> Handle:
        """Call back once, when the machine is closed, or when Python exits if it never is."""
        undo = contextlib.ExitStack()
        undo.callback(self._close_at_exit_if_needed)
        undo.enter_context(subscribe(self._close_callbacks, require_callable(callback)))
        self._close_at_exit_if_needed()
        return Handle(undo.close)

    def _close_at_exit_if_needed(self) -> None:
        """Close at exit only if there is something to finish, since `atexit` keeps the machine in memory."""
        atexit.unregister(self.close)
        # The plugins of the built-in machines are idle until used, and call `on_close` then.
        if self._close_callbacks or self._plugins.implementing("zxplug_close", self._added_by_user()):
            atexit.register(self.close)

    def _added_by_user(self) -> list[str]:
        return [name for name in self._attached if not self._parts[name].table.origin.built_in]

    def close(self) -> None:
        """Let every plugin finish its files, even if one of them fails. A `with` block calls this."""
        atexit.unregister(self.close)
        attached, self._attached = self._attached, []
        callbacks, self._close_callbacks = self._close_callbacks, {}
        with contextlib.ExitStack() as closing:
            for name in reversed(self._plugins.implementing("zxplug_close", attached[::-1])):
                closing.callback(self._plugins.call, name, "zxplug_close", machine=self)
            for callback in callbacks.values():
                closing.callback(callback)
