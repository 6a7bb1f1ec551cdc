"""One machine's pluggy manager, and naming the plugin that an exception came from."""

import sys
import types
from collections.abc import Callable, Mapping
from typing import Any

import pluggy

from zxplug import hookspecs
from zxplug._errors import Error, suggest

hookimpl = pluggy.HookimplMarker("zxplug")
_FUNCTION_TYPES = (types.FunctionType, types.MethodType, staticmethod, classmethod)
# The other hooks are called for one plugin at a time, which leaves nothing to wrap.
_WRAPPABLE = ("zxplug_reset", "zxplug_frame_end", "zxplug_resolve")
_BLAME = "raised in plugin "


class _Hooks:
    """Just the hooks of a plugin or of the specs. Inspecting all else would double a machine's making."""

    def __init__(self, functions: Mapping[str, object]) -> None:
        vars(self).update(functions)

    def __dir__(self) -> list[str]:
        return list(vars(self))


_SPECS: Any = _Hooks({name: getattr(hookspecs, name) for name in hookspecs.__all__})


class Plugins:
    def __init__(self, plugins: Mapping[str, object]) -> None:
        self.by_name = dict(plugins)
        manager = pluggy.PluginManager("zxplug")
        manager.add_hookspecs(_SPECS)
        for name, plugin in reversed(self.by_name.items()):  # pluggy calls the last registered first
            try:
                manager.register(_Hooks(_find_hooks(plugin)), name)
            except (pluggy.PluginValidationError, Error) as problem:
                raise Error(f"plugin {name!r}: {' '.join(str(problem).split())}") from None
        self.hook: Any = manager.hook
        self._implementations = {
            hook: {impl.plugin_name: impl for impl in reversed(getattr(self.hook, hook).get_hookimpls())}
            for hook in hookspecs.__all__
        }

    def implementing(self, hook: str) -> Mapping[str, object]:
        """The plugins that implement `hook`, as keys, in calling order."""
        return self._implementations[hook]

    def call(self, name: str, hook: str, **arguments: Any) -> Any:
        """Call one plugin's implementation, for hooks whose arguments or results belong to that plugin."""
        impl = self._implementations[hook].get(name)
        if impl is None:
            return None
        function: Callable[..., Any] = impl.function
        try:
            return function(*[arguments[argument] for argument in impl.argnames])
        except Exception as problem:
            if hook != "zxplug_frontend":  # which runs everything else
                _add_blame(problem, name)
            raise

    def snapshot(self, machine: object) -> dict[str, Any]:
        """Each plugin's state, or None. Searches do this in their inner loop, so it avoids `call`."""
        states = dict.fromkeys(self.by_name)
        for name, impl in self._implementations["zxplug_snapshot"].items():
            function: Callable[..., Any] = impl.function
            try:
                states[name] = function(machine) if impl.argnames else function()
            except Exception as problem:
                _add_blame(problem, name)
                raise
        return states

    def restore(self, machine: object, states: Mapping[str, Any]) -> None:
        """Give each plugin its state, and reset those that were not in the machine that `states` is from."""
        restoring = self._implementations["zxplug_restore"]
        for name in self.by_name:
            if name not in states:
                self.call(name, "zxplug_reset", machine=machine)
            elif name in restoring:
                self.call(name, "zxplug_restore", machine=machine, state=states[name])

    def blame(self, problem: BaseException, culprit: str = "") -> None:
        """Note on `problem` the plugin whose code is innermost in its traceback, or else `culprit`."""
        entry = problem.__traceback__
        while entry is not None:
            culprit = self._owner(entry.tb_frame) or culprit
            entry = entry.tb_next
        if culprit and isinstance(problem, Exception):
            _add_blame(problem, culprit)

    def _owner(self, frame: types.FrameType) -> str | None:
        module = str(frame.f_globals.get("__name__"))
        for name, plugin in self.by_name.items():
            if isinstance(plugin, types.ModuleType):
                home, own_file = plugin.__name__, True
            else:
                home = type(plugin).__module__
                own_file = getattr(sys.modules.get(home), "Plugin", None) is type(plugin)
            if own_file and (module == home or module.startswith(f"{home}.")):
                return name
            # An object shares its module with other code, so only its class's functions count.
            if module == home and type(plugin).__name__ in frame.f_code.co_qualname.split("."):
                return name
        return None


def _add_blame(problem: Exception, name: str) -> None:
    if not any(note.startswith(_BLAME) for note in getattr(problem, "__notes__", ())):
        problem.add_note(f"{_BLAME}{name!r}")


def _find_hooks(plugin: object) -> dict[str, object]:
    hooks = {}
    for namespace in (plugin, *type(plugin).__mro__[:-1]):
        for attribute, value in getattr(namespace, "__dict__", {}).items():
            if isinstance(value, _FUNCTION_TYPES) and attribute not in hooks:
                function = getattr(plugin, attribute)
                if options := getattr(function, "zxplug_impl", None) or getattr(value, "zxplug_impl", None):
                    _check_hook(options["specname"] or attribute, function, options)
                    hooks[attribute] = function
                elif attribute in hookspecs.__all__:
                    raise Error(f"{attribute} lacks the @zxplug.hookimpl decorator")
    return hooks


def _check_hook(hook: str, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    if hook not in hookspecs.__all__:
        if not options["optionalhook"]:
            raise Error(f"there is no hook {hook}{suggest(hook, hookspecs.__all__)}")
        return
    if (options["wrapper"] or options["hookwrapper"]) and hook not in _WRAPPABLE:
        raise Error(f"{hook} cannot be a wrapper; only {', '.join(_WRAPPABLE)} can")
    offered = _required_arguments(getattr(hookspecs, hook))
    for argument in _required_arguments(function):
        if argument not in offered and argument != "self":
            raise Error(f"{hook} has no argument {argument!r}{suggest(argument, offered) or '; it has none'}")


def _required_arguments(function: Any) -> tuple[str, ...]:
    code = function.__code__
    required = code.co_argcount - len(function.__defaults__ or ())
    return tuple(code.co_varnames[isinstance(function, types.MethodType) : required])
