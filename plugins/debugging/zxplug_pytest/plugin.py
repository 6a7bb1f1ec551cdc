"""The entry point that pytest loads. It must stay light: everyone who has zxplug installed pays for it."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from zxplug import Machine

__all__ = ["pytest_addoption", "pytest_configure", "zx", "zx_factory"]


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("zxplug")
    group.addoption(
        "--zx-update", action="store_true", help="Make the screen the reference in each zx.assert_screen()."
    )
    group.addoption(
        "--zx-output", metavar="DIR", help="Save pictures of failures here, not in pytest's temporary folder."
    )
    group.addoption(
        "--zx-coverage", metavar="FILE", help="Write the coverage of Z80 source as LCOV, and print a summary."
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "zx(machine='zx48', plugins=[], settings={}, boot=True): what the zx fixture gives."
    )
    if (file := config.getoption("zx_coverage")) is not None:
        from zxplug_pytest._coverage import CoverageReporter

        config.pluginmanager.register(CoverageReporter(config, file), "zxplug-coverage")


@pytest.fixture
def zx_factory(request: pytest.FixtureRequest) -> "Iterator[Callable[..., Machine]]":
    """Makes machines like `zx`: zx_factory(machine="zx48", plugins=[], settings={}, boot=True)."""
    from zxplug_pytest._bench import Bench

    with Bench(request) as bench:
        yield bench.make


@pytest.fixture
def zx(zx_factory: "Callable[..., Machine]", request: pytest.FixtureRequest) -> "Machine":
    """A fresh, booted ZX Spectrum 48K, or what @pytest.mark.zx(...) asks for."""
    from zxplug_pytest._bench import marked_options

    options: dict[str, Any] = marked_options(request.node)
    return zx_factory(**options)
