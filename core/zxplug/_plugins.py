"""One machine's pluggy manager, and naming the plugin that an exception came from."""

import sys
import types
from collections.abc import Callable, Mapping
from typing import Any

import pluggy

from zxplug import hookspecs
from zxplug._errors import Error, suggest

hookimpl = pluggy.HookimplMarker("zxplug")
_BLAME = "raised in plugin "


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        # Looking at every attribute of every plugin would be most of the cost of making a machine.
        return None if name.startswith("__") else super().parse_hookimpl_opts(plugin, name)


class Plugins:
    def __init__(self, plugins: Mapping[str, object]) -> None:
        self.by_name = dict(plugins)
        manager = _Manager("zxplug")
        manager.add_hookspecs(hookspecs)
        for name, plugin in reversed(self.by_name.items()):  # pluggy calls the last registered first
            try:
                manager.register(plugin, name)
            except (pluggy.PluginValidationError, ValueError) as problem:
                raise Error(f"plugin {name!r}: {' '.join(str(problem).split())}") from None
            for attribute in dir(plugin):
                _check_hook_name(name, plugin, attribute)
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
            _add_blame(problem, name)
            raise

    def blame(self, problem: BaseException) -> None:
        """Note on `problem` the plugin whose code is innermost in its traceback."""
        culprit = None
        entry = problem.__traceback__
        while entry is not None:
            culprit = self._owner(entry.tb_frame) or culprit
            entry = entry.tb_next
        if culprit is not None and isinstance(problem, Exception):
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


def _check_hook_name(name: str, plugin: object, attribute: str) -> None:
    if not attribute.startswith("zxplug_") or not callable(function := getattr(plugin, attribute)):
        return
    options = getattr(function, "zxplug_impl", None)
    if options is None:
        if attribute in hookspecs.__all__:
            raise Error(f"plugin {name!r}: {attribute} lacks the @zxplug.hookimpl decorator")
    elif (options["specname"] or attribute) not in hookspecs.__all__ and not options["optionalhook"]:
        raise Error(f"plugin {name!r}: there is no hook {attribute}{suggest(attribute, hookspecs.__all__)}")
