"""The pluggy manager of one set of plugins: which hooks are declared, and who implements them."""

import contextlib
from collections.abc import Mapping
from typing import Any

import pluggy

from zxplug import hookspecs
from zxplug._assembly import marks, sources
from zxplug._errors import Error, suggest

Hooks = Mapping[str, marks.Marked]


class _OnlyHooks:
    """Registered with pluggy in place of a plugin, so that pluggy does not inspect its other attributes."""

    def __init__(self, hooks: Hooks) -> None:
        vars(self).update({name: marked.function for name, marked in hooks.items()})

    def __dir__(self) -> list[str]:
        return list(vars(self))


class Manager(pluggy.PluginManager):
    def __init__(self) -> None:
        super().__init__("zxplug")
        self._declarers: list[object] = []  # a plugin can be in a machine twice, but declares its hooks once
        self.add_hookspecs(hookspecs)

    def declare(self, hooks: Hooks) -> None:
        """Call a plugin's `zxplug_addhooks`, if it has one."""
        for marked in hooks.values():
            if marked.hook == "zxplug_addhooks" and marked.options:
                marks.check(marked, self.hook.zxplug_addhooks.spec)
                code = marked.function.__code__  # code from two files compares equal if it reads the same
                if (code, code.co_filename) not in self._declarers:
                    self._declarers.append((code, code.co_filename))
                    marked.function(**{"pluginmanager": self} if marks.arguments_of(marked.function) else {})

    def add(self, name: str, hooks: Hooks) -> None:
        """Check a plugin's implementations against the declarations, and register them."""
        self._adding: dict[str, marks.Marked] = {}
        for key, marked in hooks.items():
            if marked.options and not (marked.options["optionalhook"] or hasattr(self.hook, marked.hook)):
                self._declare_installed(marked.hook)
            spec = getattr(getattr(self.hook, marked.hook, None), "spec", None)
            if spec is None or hasattr(marked.function, "zxplug_spec"):
                continue
            if not marked.options:
                raise Error(f"{key} lacks the @zxplug.hookimpl decorator")
            marks.check(marked, spec)
            is_second = any(other.hook == marked.hook for other in self._adding.values())
            if is_second and getattr(spec.function, "one_per_plugin", False):
                raise Error(f"a plugin can have only one {marked.hook}, and {key} is its second")
            self._adding[key] = marked
        self.register(_OnlyHooks(self._adding), name)

    def _declare_installed(self, hook: str) -> None:
        """Look among the installed plugins for the declaration of `hook`: this machine may lack its owner."""
        for name in sources.installed():
            with contextlib.suppress(Exception):  # a broken plugin breaks only the machines that name it
                self.declare(marks.find_hooks(sources.instantiate(sources.import_installed(name))))
        if not hasattr(self.hook, hook):
            raise Error(f"there is no hook {hook}{suggest(hook, vars(self.hook))}")

    def parse_hookspec_opts(self, module_or_class: Any, name: str) -> Any:
        if isinstance(module_or_class, type):
            return super().parse_hookspec_opts(module_or_class, name)
        # For a module, reading the mark directly is quicker than pluggy's inspection of each member.
        return getattr(getattr(module_or_class, name), "__dict__", {}).get("zxplug_spec")

    def parse_hookimpl_opts(self, plugin: Any, name: str) -> Any:
        return self._adding[name].options  # pluggy would miss those of a static method
