"""Keeps one test's machines, checks their screens, and adds them to the report if the test fails."""

import contextlib
import hashlib
import os
import re
from collections.abc import Generator, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pytest

import zxplug
from zxplug_pytest._booting import new_machine
from zxplug_pytest._report import describe
from zxplug_z80 import Z80

_OPTIONS = ("machine", "plugins", "settings", "boot")
_REPORTER = "zxplug-reporter"
_BENCH = pytest.StashKey["Bench"]()
_LONGEST_NAME = 100


def marked_options(node: pytest.Item) -> dict[str, Any]:
    """Merge the `zx` markers of module, class and test. Plugins and settings add up, and others replace."""
    options: dict[str, Any] = {"plugins": [], "settings": {}}
    for marker in reversed(list(node.iter_markers("zx"))):
        given = dict(marker.kwargs)
        if len(marker.args) > 1 or (marker.args and "machine" in given):
            raise zxplug.Error("pytest.mark.zx takes one machine; give plugins=[...] by keyword")
        for key in given.keys() - set(_OPTIONS):
            raise zxplug.Error(f"pytest.mark.zx has no option {key!r}{zxplug.suggest(key, _OPTIONS)}")
        options["plugins"] += _as_list(given.pop("plugins", ()))
        options["settings"].update(given.pop("settings", {}))
        options.update(given)
        if marker.args:
            options["machine"] = marker.args[0]
    return options


class Bench(contextlib.ExitStack):
    """The machines of one test. Leaving it closes them."""

    def __init__(self, request: pytest.FixtureRequest) -> None:
        super().__init__()
        self._request = request
        self._node: pytest.Item = request.node
        self._machines: list[zxplug.Machine] = []
        self._unnamed_pictures = 0
        self._node.stash[_BENCH] = self
        self.callback(self._node.stash.__delitem__, _BENCH)  # pytest keeps every node to the end
        if not request.config.pluginmanager.has_plugin(_REPORTER):
            request.config.pluginmanager.register(_Reporter(), _REPORTER)

    def make(
        self,
        machine: str | os.PathLike[str] = "zx48",
        *,
        plugins: Iterable[object] = (),
        settings: Mapping[str, Any] | None = None,
        boot: bool = True,
    ) -> zxplug.Machine:
        found = [self._beside_test(plugin, ".py") for plugin in _as_list(plugins)]
        made = self.enter_context(
            new_machine(self._beside_test(machine, ".toml"), found, settings or {}, boot)
        )
        made.provide("assert_screen", partial(self._assert_screen, made))
        self._machines.append(made)
        if self._request.config.getoption("zx_coverage") is not None and isinstance(made.cpu, Z80):
            from zxplug_pytest._coverage import COVERAGE

            self.enter_context(self._request.config.stash[COVERAGE].measure(made))
        return made

    def _beside_test(self, item: Any, extension: str) -> Any:
        is_path = isinstance(item, os.PathLike) or (
            isinstance(item, str) and item.lower().endswith(extension)
        )
        return str(self._node.path.parent / item) if is_path else item

    def _assert_screen(
        self, machine: zxplug.Machine, reference: str | os.PathLike[str] | None = None, *, beam: bool = False
    ) -> None:
        """Fail unless the screen equals the PNG file `reference`, which is relative to the test's file."""
        __tracebackhide__ = True
        from zxplug_pytest import _pictures

        path = self._node.path.parent / (self._next_reference() if reference is None else reference)
        actual = _pictures.of_screen(machine.screen, beam)
        if self._request.config.getoption("zx_update"):
            if not _pictures.file_matches(path, actual):
                _pictures.write(path, actual)
            return
        if not path.exists():
            raise AssertionError(f"there is no reference picture {path}; --zx-update makes it")
        difference = _pictures.difference(_pictures.read(path), actual)
        if difference is not None:
            words, picture = difference
            saved = self._output("difference")
            _pictures.write(saved, picture)
            raise AssertionError(
                f"the screen is not {path}: {words}\nreference, screen and difference: {saved}\n"
                "if the screen is right, --zx-update makes it the reference"
            )

    def _next_reference(self) -> Path:
        self._unnamed_pictures += 1
        number = f".{self._unnamed_pictures}" if self._unnamed_pictures > 1 else ""
        name = _file_name(self._node.nodeid.partition("::")[2])
        return Path("screens", self._node.path.stem, f"{name}{number}.png")

    def _output(self, what: str) -> Path:
        config = self._request.config
        folder = config.getoption("zx_output")
        if folder is None:
            folder = self._request.getfixturevalue("tmp_path_factory").getbasetemp() / "zxplug"
        return config.invocation_params.dir / str(folder) / f"{_file_name(self._node.nodeid)}.{what}.png"

    def sections(self) -> list[tuple[str, str]]:
        sections = []
        for number, machine in enumerate(self._machines, 1):
            suffix = f"-{number}" if len(self._machines) > 1 else ""
            sections.append((f"{machine.name}{suffix}", describe(machine, self._output(f"screen{suffix}"))))
        return sections


class _Reporter:
    """Adds the machines to a failed test's report. It is registered only once a test asks for a machine."""

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        if call.excinfo and call.excinfo.errisinstance(zxplug.Error) and not item.config.option.fulltrace:
            _end_at_users_code(call.excinfo)
        report = yield
        if report.failed and _BENCH in item.stash:
            for title, text in item.stash[_BENCH].sections():
                # Add it to the traceback, so that it is shown whatever pytest's capture options are.
                if add_section := getattr(report.longrepr, "addsection", None):
                    add_section(title, text)
                else:
                    report.sections.append((title, text))
        return report


def _end_at_users_code(failure: pytest.ExceptionInfo[BaseException]) -> None:
    """Drop zxplug's own frames from the end of a traceback, so that the test's line is the last one shown."""
    entries = [failure.tb]
    while entries[-1].tb_next is not None:
        entries.append(entries[-1].tb_next)
    modules = [str(entry.tb_frame.f_globals.get("__name__")) for entry in entries]
    while len(modules) > 1 and modules[-1].startswith("zxplug") and not modules[-2].startswith("_pytest"):
        modules.pop()
    entries[len(modules) - 1].tb_next = None


def _as_list(plugins: Any) -> list[object]:
    return list(plugins) if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]


def _file_name(test: str) -> str:
    """Turn a test's id into a file name that is unique, and valid on any file system."""
    path, bracket, parameters = test.partition("[")
    plain = re.sub(r"(\.py)?::|/", ".", path) + bracket + parameters
    safe = re.sub(r"[^\w.,=+\[\]-]", "_", plain, flags=re.ASCII)[:_LONGEST_NAME]
    return safe if safe == plain else f"{safe}-{hashlib.sha1(test.encode()).hexdigest()[:8]}"
