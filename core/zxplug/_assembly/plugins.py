"""A set of plugins, with a pluggy manager of its own."""

import collections
import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from zxplug._assembly import blame, marks, sources
from zxplug._assembly.machine_file import Table
from zxplug._assembly.manager import Hooks, Manager
from zxplug._assembly.settings import plugin_settings
from zxplug._errors import Error


def declared(plugin: object, what: str) -> tuple[str, ...]:
    names = getattr(plugin, what, ())
    return (names,) if isinstance(names, str) else tuple(names)


@attrs.frozen(eq=False)
class Part:
    """A plugin of one machine."""

    name: str
    plugin: object
    table: Table
    settings: Any = attrs.Factory(lambda self: plugin_settings(self.plugin, self.table), takes_self=True)
    hooks: Hooks = attrs.Factory(lambda self: marks.find_hooks(self.plugin), takes_self=True)

    def declared(self, what: str) -> tuple[str, ...]:
        return declared(self.plugin, what)

    def needs(self) -> tuple[str, ...]:
        return (*self.declared("requires"), *self.declared("after"))


class Plugins(Mapping[str, Any]):
    """Each plugin's object or module by name, in plugin order, and the calling of their hooks.

    `hook.NAME(argument=...)` calls every implementation of a hook, in plugin order, through pluggy.
    """

    def __init__(
        self,
        plugins: Mapping[str, object],
        _parts: dict[str, Part] | None = None,
        _skip_broken: bool = False,
    ) -> None:
        self._by_name = dict(plugins)
        self._parts = _parts or {}
        self._manager = manager = Manager()
        self.hook: Any = manager.hook
        found = {name: _parts[name].hooks if _parts else marks.find_hooks(plugins[name]) for name in plugins}
        for name in plugins:
            with self._loading(name, _skip_broken):
                manager.declare(found[name])
        for name in reversed(list(self._by_name)):  # pluggy calls the last registered first
            with self._loading(name, _skip_broken):
                manager.add(name, found[name])
        self._implementations: dict[str, dict[str, list[Any]]] = collections.defaultdict(dict)
        for hook, caller in vars(self.hook).items():
            for implementation in reversed(caller.get_hookimpls()):
                marks.pass_every_argument(caller.spec.argnames, implementation)
                self._implementations[hook].setdefault(implementation.plugin_name, []).append(implementation)

    @contextlib.contextmanager
    def _loading(self, name: str, skip_if_broken: bool) -> Iterator[None]:
        try:
            yield
        except Exception as problem:
            if not skip_if_broken:
                raise Error(f"plugin {name!r}: {' '.join(str(problem).split())}") from problem
            del self._by_name[name]

    def __getitem__(self, name: str) -> Any:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def chosen(self, name: str) -> frozenset[str]:
        """The keys of a plugin's table that the user gave, and not a built-in machine file."""
        return self._parts[name].table.chosen() if name in self._parts else frozenset()

    def replace(self, name: str, plugin: object) -> Any:
        """Call this plugin's hooks in place of `name`'s from now on. Returns its settings, to attach it."""
        self._parts[name] = Part(name, plugin, self._parts[name].table)
        vars(self).update(vars(Plugins({**self, name: plugin}, self._parts)))
        return self._parts[name].settings

    def built_in(self, name: str) -> bool:
        """Whether the plugin comes with zxplug."""
        plugin = self[name]
        return sources.is_built_in(getattr(plugin, "__module__", None) or plugin.__name__)

    def implementing(self, hook: str, among: "list[str] | None" = None) -> list[str]:
        """The plugins that implement `hook`, in calling order; or those of `among`, in its order.

        In both cases, those marked `tryfirst` come first and those marked `trylast` last.
        """
        by_plugin = self._implementations[hook]
        if among is None:
            return list(by_plugin)
        found = [name for name in among if name in by_plugin]
        return sorted(found, key=lambda name: marks.precedence(by_plugin[name][0].opts))

    def call(self, name: str, hook: str, /, **arguments: Any) -> list[Any]:
        """The result of each of one plugin's implementations of `hook`."""
        results = []
        for implementation in self._implementations[hook].get(name, ()):
            try:
                results.append(implementation.function(*[arguments[key] for key in implementation.argnames]))
            except Exception as problem:
                self.blame(problem, name)
                raise
        return results

    def call_each(self, hook: str, /, **arguments: Any) -> dict[str, Any]:
        """Call every plugin in order, for the result of each one that implements `hook`."""
        return {name: self.call(name, hook, **arguments)[-1] for name in self._implementations[hook]}

    def blame(
        self, problem: BaseException, culprit: str = "", function: Callable[..., Any] | None = None
    ) -> None:
        """Note on `problem` the plugin, and the line in a user's file, that it came from.

        Where its traceback does not show them, they are taken from `function`, or the name from `culprit`.
        """
        blame.blame(problem, self._by_name, sources.is_built_in, culprit, function)

    def _snapshot(self, machine: object) -> dict[str, Any]:
        """Each plugin's state, or None. This avoids `call`, since some programs take very many snapshots."""
        states = dict.fromkeys(self._by_name)
        for name, (only,) in self._implementations["zxplug_snapshot"].items():
            try:
                states[name] = only.function(machine) if only.argnames else only.function()
            except Exception as problem:
                self.blame(problem, name)
                raise
        return states

    def _restore(self, machine: object, states: Mapping[str, Any]) -> None:
        """Reset the plugins that were not in the machine that `states` is from, and restore the others."""
        if not states.keys() >= self._by_name.keys():
            known = [self._manager.get_plugin(name) for name in states]
            self._manager.subset_hook_caller("zxplug_reset", known)(machine=machine)
        for name in self._implementations["zxplug_restore"]:
            if name in states:
                self.call(name, "zxplug_restore", machine=machine, state=states[name])
