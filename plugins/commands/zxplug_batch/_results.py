"""The output folder: results.jsonl, the screenshots, and batch.json, which says what options made them."""

import contextlib
import hashlib
import itertools
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import zxplug
from zxplug_batch._copy import FileCopy
from zxplug_batch._recipe import Outcome, Recipe, Row, blank_row

ROWS = "results.jsonl"
SHEET = "index.html"
_RECORD = "batch.json"
_SCREENSHOTS = "screenshots"
_FULL_ORIGIN = "run in, in full"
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


def options_of(recipe: Recipe) -> dict[str, Any]:
    """The options that must be the same for rows to belong together, as JSON values."""
    options = {
        "the version of zxplug": zxplug.__version__,
        "--machine": recipe.machine,
        "--plugin": recipe.plugins,
        "--set": recipe.settings,
        "--type": recipe.text,
        "--frames": recipe.frames,
        "--until": recipe.until,
        **recipe.flags,
    }
    return dict(json.loads(json.dumps(options, default=str)))


def _relative(path: str, folder: Path) -> str:
    try:
        return os.path.relpath(os.path.realpath(path), os.path.realpath(folder))
    except ValueError:  # on another drive
        return os.path.realpath(path)


class Results:
    """An open results folder, locked against other batches until it is closed.

    The record in batch.json has the "options"; the digests of the "files" that the rows depend on; and the
    folder that the rows' names start from, both relative to the results ("run in") and in full.
    """

    def __init__(self, folder: Path, recipe: Recipe, copy: FileCopy, overwrite: bool) -> None:
        self.folder = folder
        self._digests = copy.digests
        with contextlib.ExitStack() as cleanup, self._writing():
            folder.mkdir(parents=True, exist_ok=True)
            _lock(folder, cleanup)
            self._options = options_of(recipe)
            earlier = self._earlier_record(overwrite)
            (folder / _SCREENSHOTS).mkdir(exist_ok=True)
            self._used = copy.named | {self._current_path(*each) for each in earlier.get("files", {}).items()}
            self._origin = os.path.realpath(os.curdir)
            if not earlier:
                self._write_record()
            (folder / ROWS).touch()
            self._unlock = cleanup.pop_all()
        places = folder / earlier.get("run in", self._origin), earlier.get(_FULL_ORIGIN)
        self.recorded_origins = list(dict.fromkeys(os.path.realpath(place) for place in places if place))

    def _earlier_record(self, overwrite: bool) -> dict[str, Any]:
        """The record of the rows that are kept, or an empty one. Refuses rows made with other options."""
        rows = self.folder / ROWS
        earlier = self._read_record()
        if overwrite:
            if rows.exists():
                self.rewrite(lambda row: None)
        elif earlier is None:
            for name in (ROWS, SHEET, _RECORD):
                if (self.folder / name).exists():
                    raise self._refusal(f"has a {name} with no record of the options that made it")
        elif rows.exists() and rows.stat().st_size:
            edited = [
                f"{os.path.basename(name)} has changed"
                for name, digest in earlier["files"].items()
                if self._digests.get(self._current_path(name, digest)) != digest
            ]
            if changes := _changed_options(earlier["options"], self._options) or edited:
                raise self._refusal(f"was made with other options: {', '.join(changes)}")
            return earlier
        return {}

    def _current_path(self, recorded: str, digest: str) -> str:
        """Where a recorded file is now: the copied file whose path ends most like its own."""

        def likeness(path: str) -> tuple[int, bool]:
            same = map(str.__eq__, reversed(Path(path).parts), reversed(Path(recorded).parts))
            return len([*itertools.takewhile(bool, same)]), self._digests[path] == digest

        similar = (path for path in self._digests if os.path.basename(path) == os.path.basename(recorded))
        return max(similar, key=likeness, default="")

    def _refusal(self, problem: str) -> zxplug.Error:
        return zxplug.Error(f"{self.folder} {problem}; give another --out, or --overwrite to start again")

    def _read_record(self) -> dict[str, Any] | None:
        try:
            record = json.loads(zxplug.read_file(self.folder / _RECORD))
            kinds = [type(record[key]) for key in ("run in", "options", "files")]
            names = "".join([record["run in"], record.get(_FULL_ORIGIN, ""), *record["files"]])
            usable = kinds == [str, dict, dict] and b"\0" not in os.fsencode(names)
        except (zxplug.Error, ValueError, RecursionError, LookupError, TypeError):
            return None
        return dict(record) if usable else None

    def _write_record(self) -> None:
        record = {
            "run in": _relative(self._origin, self.folder),
            _FULL_ORIGIN: self._origin,
            "options": self._options,
            "files": {_relative(path, self.folder): self._digests[path] for path in sorted(self._used)},
        }
        zxplug.write_file(self.folder / _RECORD, json.dumps(record, indent=2).encode() + b"\n")

    def set_origin(self, folder: str) -> None:
        """Record the folder that the rows' relative names start from."""
        self._origin = folder
        self._write_record()

    def note_used(self, paths: Iterable[str]) -> None:
        """Record that rows depend on these copied files, so that a later change to one is noticed."""
        if new := (self._digests.keys() & paths) - self._used:
            self._used |= new
            self._write_record()

    def note_outputs(self, paths: Iterable[str]) -> None:
        """Forget files that the batch itself has written, since that is no change of its options."""
        if written := self._used.intersection(paths):
            self._used -= written
            self._write_record()

    def rewrite(self, name_to_keep: Callable[[Row], str | None]) -> None:
        """Keep each row under the file name that is returned for it. None drops it and its screenshot."""
        moves: dict[str, str | None] = {}
        with zxplug.writing(self.folder / ROWS) as new, open(self.folder / ROWS, "rb") as old:
            for line in old:
                if (row := parse_row(line)) is None:
                    continue
                name = name_to_keep(row)
                if name == row["file"]:
                    new.write(line.rstrip() + b"\n")
                    continue
                picture = moves[_screenshot_name(row["file"])] = name and _screenshot_name(name)
                if name is not None:
                    row.update(file=name, screenshot=row["screenshot"] and picture)
                    new.write(json.dumps(row).encode() + b"\n")
        with self._writing():
            for old_name, new_name in moves.items():
                if new_name is not None and (self.folder / old_name).exists():
                    (self.folder / old_name).replace(self.folder / new_name)
                (self.folder / old_name).unlink(missing_ok=True)

    def add(self, outcome: Outcome) -> None:
        """Write a row. It is written last, so that it never lacks its screenshot."""
        self.note_used(outcome.imported)
        row = outcome.row
        with self._writing():
            if outcome.screenshot is not None:
                row["screenshot"] = _screenshot_name(row["file"])
                (self.folder / row["screenshot"]).write_bytes(outcome.screenshot)
            with open(self.folder / ROWS, "ab") as file:
                file.write(json.dumps(row).encode() + b"\n")

    def close(self) -> None:
        self._unlock.close()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as problem:
            raise zxplug.Error(
                f"{problem.filename or self.folder}: cannot write: {problem.strerror}"
            ) from None


def _changed_options(earlier: dict[str, Any], now: dict[str, Any]) -> list[str]:
    def comparable(name: str, value: Any) -> Any:
        # A plugin or machine file may have moved. Its content is compared by its digest.
        if name in ("--machine", "--plugin") and value:
            return [os.path.basename(str(each)) for each in (value if isinstance(value, list) else [value])]
        return value if value or value == 0 else None

    return [
        f"{name} was {'not given' if was is None else json.dumps(earlier[name])}"
        for name in {**now, **earlier}
        if (was := comparable(name, earlier.get(name))) != comparable(name, now.get(name))
    ]


def _screenshot_name(file: str) -> str:
    """A name that never needs escaping, and differs for files of one name in different folders."""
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
