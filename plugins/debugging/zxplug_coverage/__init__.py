"""Coverage of Z80 source: which lines ran, and which ways each conditional jump went, written as LCOV.

    zxplug run game.sna --headless --frames 500 --set routines.symbols=game.sld --coverage game.info

The counts are the analyser's, and the lines come from a symbol file that has them, such as sjasmplus's SLD.
"""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import zxplug
from zxplug_coverage._coverage import Coverage

if TYPE_CHECKING:
    import zxplug_cli

__all__ = ["Coverage", "Plugin"]


class Plugin:
    """Adds --coverage, which writes the Z80 source lines that ran as LCOV."""

    requires = ("cpu", "routines")
    after = ("analyser",)

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "zxplug_cli.Options") -> None:
        parser.add(
            "--coverage",
            metavar="FILE",
            help="Save the source lines and jumps that ran, as LCOV.",
            adds="coverage",
            output=True,
            during=_measure,
        )


@contextlib.contextmanager
def _measure(job: "zxplug_cli.Job", path: str) -> Iterator[None]:
    if not job.machine.routines.source_lines:
        raise zxplug.Error(
            "--coverage: no source lines are known; assemble with sjasmplus --sld=game.sld,"
            " and add --set routines.symbols=game.sld"
        )
    coverage = Coverage()
    with coverage.measure(job.machine):
        yield
    coverage.save(path)
