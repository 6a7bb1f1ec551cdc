"""The output folder: results.jsonl, the screenshots, and batch.json, which says what options made them."""

import contextlib
import hashlib
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import zxplug
from zxplug_batch._inputs import digest_of
from zxplug_batch._recipe import Outcome, Recipe, Row, blank_row

ROWS = "results.jsonl"
SHEET = "index.html"
_RECORD = "batch.json"
_SCREENSHOTS = "screenshots"
_CODE = (".py", ".toml")
_TYPES = {"file": str, "error": str | None, "screenshot": str | None, "sha256": str | None, "warnings": list}


def parse_row(line: bytes) -> Row | None:
    """None for a line that is not a whole row, such as one that a crash cut short."""
    try:
        row = json.loads(line)
        whole = row.keys() >= blank_row("").keys() and b"\0" not in os.fsencode(row["file"])
    except (ValueError, RecursionError, AttributeError, TypeError):
        return None
    return row if whole and all(isinstance(row[key], kind) for key, kind in _TYPES.items()) else None


def read_rows(folder: Path) -> Iterator[Row]:
    with open(folder / ROWS, "rb") as file:
        yield from filter(None, map(parse_row, file))


def describe(recipe: Recipe, named_files: list[str], folder: Path) -> dict[str, Any]:
    """What must be the same for rows to belong together. Paths are relative to `folder`."""

    def located(name: str | None) -> str | None:
        return _relative(name, folder) if name and os.path.abspath(name) in named_files else name

    options = {
        "the version of zxplug": zxplug.__version__,
        "--machine": located(recipe.machine),
        "--plugin": [*map(located, recipe.plugins)],
        "--set": json.loads(json.dumps(recipe.settings, default=str)),
        "--type": recipe.text,
        "--frames": recipe.frames,
        "--until": recipe.until,
        "--fast": recipe.fast or None,  # as in a record that does not mention it
    }
    files = {_relative(path, folder): digest_of(path) for path in named_files}
    return {"run in": _relative(os.curdir, folder), "options": options, "files": files}


def _relative(path: str, folder: Path) -> str:
    try:
        return os.path.relpath(os.path.realpath(path), os.path.realpath(folder))
    except ValueError:  # on another drive
        return os.path.realpath(path)


class Results:
    """Holds the folder against other batches until it is closed."""

    def __init__(self, folder: Path, record: dict[str, Any], overwrite: bool) -> None:
        self.folder = folder
        with contextlib.ExitStack() as cleanup, self._writing():
            folder.mkdir(parents=True, exist_ok=True)
            _lock(folder, cleanup)
            self._record = self._adopt(record, overwrite)
            (folder / _SCREENSHOTS).mkdir(exist_ok=True)
            (folder / ROWS).touch()
            self._unlock = cleanup.pop_all()
        # Where the names in rows start from.
        self.origin = os.path.realpath(folder / self._record["run in"])

    def _adopt(self, record: dict[str, Any], overwrite: bool) -> dict[str, Any]:
        rows = self.folder / ROWS
        earlier = self._read_record()
        if overwrite:
            if rows.exists():
                self.keep_only(lambda row: False)
        elif earlier is None:
            for name in (ROWS, SHEET, _RECORD):
                if (self.folder / name).exists():
                    raise self._refusal(f"has a {name} with no record of the options that made it")
        elif rows.exists() and rows.stat().st_size:
            if changes := _changes(earlier, record):
                raise self._refusal(f"was made with other options: {', '.join(changes)}")
            return earlier
        self._write_record(record)
        return record

    def _refusal(self, problem: str) -> zxplug.Error:
        return zxplug.Error(f"{self.folder} {problem}; give another --out, or --overwrite to start again")

    def _read_record(self) -> dict[str, Any] | None:
        try:
            record = json.loads(zxplug.read_file(self.folder / _RECORD))
            kinds = [type(record[key]) for key in ("run in", "options", "files")]
            names = "".join([record["run in"], *record["files"]])
            usable = kinds == [str, dict, dict] and b"\0" not in os.fsencode(names)
        except (zxplug.Error, ValueError, RecursionError, LookupError, TypeError):
            return None
        return dict(record) if usable else None

    def _write_record(self, record: dict[str, Any]) -> None:
        zxplug.write_file(self.folder / _RECORD, json.dumps(record, indent=2).encode() + b"\n")

    def keep_only(self, wanted: Callable[[Row], bool]) -> None:
        """Drop the other rows with their screenshots, and any line that is not a row."""
        unwanted = []
        with zxplug.writing(self.folder / ROWS) as new, open(self.folder / ROWS, "rb") as old:
            for line in old:
                row = parse_row(line)
                if row is not None and wanted(row):
                    new.write(line.rstrip() + b"\n")
                elif row is not None:
                    unwanted.append(_screenshot_name(row["file"]))
        with self._writing():
            for name in unwanted:
                (self.folder / name).unlink(missing_ok=True)

    def add(self, outcome: Outcome) -> None:
        """The row goes last, so that it never stands without its screenshot."""
        row = outcome.row
        with self._writing():
            if outcome.screenshot is not None:
                row["screenshot"] = _screenshot_name(row["file"])
                (self.folder / row["screenshot"]).write_bytes(outcome.screenshot)
            with open(self.folder / ROWS, "ab") as file:
                file.write(json.dumps(row).encode() + b"\n")

    def close(self) -> None:
        with self._unlock:
            # A setting may name a file that plugins write to, and that is no change of options.
            files = {
                name: digest
                for name, digest in self._record["files"].items()
                if name.lower().endswith(_CODE) or digest_of(os.path.join(self.folder, name)) == digest
            }
            if files != self._record["files"]:
                self._write_record({**self._record, "files": files})

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as problem:
            raise zxplug.Error(
                f"{problem.filename or self.folder}: cannot write: {problem.strerror}"
            ) from None


def _changes(earlier: dict[str, Any], now: dict[str, Any]) -> list[str]:
    options = [
        f"{name} was {json.dumps(was) if was or was == 0 else 'not given'}"
        for name, value in now["options"].items()
        if (was := earlier["options"].get(name)) != value
    ]
    edited = [name for name, digest in earlier["files"].items() if now["files"].get(name) != digest]
    return options or [f"{os.path.basename(name)} has changed" for name in edited]


def _screenshot_name(file: str) -> str:
    """Files of one name in different folders get different ones, and no name needs escaping anywhere."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", os.path.basename(file)).strip("-")[:60]
    return f"{_SCREENSHOTS}/{stem}-{hashlib.sha256(os.fsencode(file)).hexdigest()[:12]}.png"


def _lock(folder: Path, cleanup: contextlib.ExitStack) -> None:
    if sys.platform != "win32":
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        cleanup.callback(os.close, handle)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise zxplug.Error(f"another batch is writing to {folder}") from None
        except OSError:  # some network file systems have no locks
            pass
