"""`--zx-coverage`: adds up the coverage of every test's machines, and of every xdist worker."""

from typing import Any

import pytest

import zxplug
from zxplug_coverage import Coverage

COVERAGE = pytest.StashKey[Coverage]()
_WORKER_KEY = "zx_coverage"


class CoverageReporter:
    def __init__(self, config: pytest.Config, file: str) -> None:
        self._path = config.invocation_params.dir / file
        self._coverage = config.stash[COVERAGE] = Coverage()
        self._outcome = ""
        try:
            zxplug.require_writable(self._path)
        except zxplug.Error as problem:
            raise pytest.UsageError(f"--zx-coverage: {problem}") from None

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """xdist calls this as each worker ends. One that crashed has no output."""
        self._coverage.merge(getattr(node, "workeroutput", {}).get(_WORKER_KEY, ()))

    @pytest.hookimpl(trylast=True)  # after the fixtures of an interrupted test are torn down
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if hasattr(session.config, "workeroutput"):
            session.config.workeroutput[_WORKER_KEY] = self._coverage.export()
        elif not session.config.option.collectonly:
            try:
                self._coverage.save(self._path)
                self._outcome = f"LCOV written to {self._path}"
            except zxplug.Error as problem:
                self._outcome = str(problem)
                session.exitstatus = session.exitstatus or pytest.ExitCode.INTERNAL_ERROR

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if self._outcome:
            terminalreporter.write_sep("-", "Z80 coverage")
            terminalreporter.write_line(f"{self._coverage.summary()}\n{self._outcome}")
