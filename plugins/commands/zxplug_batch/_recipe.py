"""What is done to every file of a batch, and the row that comes of it."""

from typing import Any

import attrs

import zxplug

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
    flags: dict[str, Any]  # those of plugins, such as {"--fast": True}
    timeout: float

    @property
    def all_flags(self) -> dict[str, Any]:
        return {"--type": self.text, **self.flags} if self.text else self.flags

    @property
    def out_of_time(self) -> str:
        return f"{_OUT_OF_TIME}{self.timeout:g} s"

    def might_now_finish(self, row: Row) -> bool:
        """Whether `row` ran out of time under another limit."""
        return str(row["error"]).startswith(_OUT_OF_TIME) and row["error"] != self.out_of_time


@attrs.frozen
class Task:
    """One file to run, with the companions that an earlier attempt asked for, or None for any not found."""

    name: str
    data: bytes = attrs.field(repr=False)
    companions: dict[str, zxplug.MediaFile | None] = attrs.Factory(dict)


@attrs.frozen
class Outcome:
    row: Row
    screenshot: bytes | None = None  # a PNG file
    imported: tuple[str, ...] = ()  # the copied modules that the row may depend on
    wanted: tuple[str, ...] = ()  # companions that the task lacked; it must be given them and run again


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
