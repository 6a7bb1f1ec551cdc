"""What is done to every file of a batch, and the row that comes of it."""

from typing import Any

import attrs

Row = dict[str, Any]

_OUT_OF_TIME = "ran past the time limit of "


@attrs.frozen(kw_only=True)
class Recipe:
    """The options of `zxplug run`, and the seconds that a file may take."""

    machine: str | None
    plugins: tuple[str, ...]
    settings: tuple[str, ...] | dict[str, Any]
    text: str
    frames: int | None
    until: int | str | None
    fast: bool
    timeout: float

    @property
    def all_plugins(self) -> tuple[str, ...]:
        return self.plugins + ("basic_accel",) * self.fast

    @property
    def out_of_time(self) -> str:
        return f"{_OUT_OF_TIME}{self.timeout:g} s"

    def might_now_finish(self, row: Row) -> bool:
        """Whether `row` ran out of time under another limit."""
        return str(row["error"]).startswith(_OUT_OF_TIME) and row["error"] != self.out_of_time


@attrs.frozen
class Outcome:
    row: Row
    screenshot: bytes | None = None  # a PNG file


def blank_row(file: str, error: str | None = None) -> Row:
    return {
        "file": file,
        "error": error,
        "output": "",
        "machine": None,
        "tstates": None,
        "warnings": [],
        "text": None,
        "screenshot": None,
        "sha256": None,
    }
