"""Matching the rows in a results folder to the files of a new run, even if either has been moved."""

import os

from zxplug_batch._inputs import digest_of, identity
from zxplug_batch._recipe import Recipe, Row
from zxplug_batch._results import Results, read_rows


def leave_out_done(names: list[str], results: Results, recipe: Recipe, retry: bool) -> int:
    """Drop the rows that must be redone, and skip the files that are done.

    Returns how many of those failed.
    """
    done = dict.fromkeys(map(identity, names), False)
    origin = _find_origin(results, done)
    results.set_origin(origin)
    if origin != os.path.realpath(os.curdir):  # a relative name would not mean what it does in the other rows
        names[:] = map(os.path.abspath, names)
    unmatched: dict[str, list[str]] | None = None
    failed = 0

    def new_name(row: Row) -> str | None:
        """The input that is this row's file, moved: it has the same base name and content, and no row."""
        nonlocal unmatched
        if unmatched is None:
            with_rows = {identity(os.path.join(origin, each["file"])) for each in read_rows(results.folder)}
            unmatched = {}
            for name in (name for name in names if identity(name) not in with_rows):
                unmatched.setdefault(os.path.basename(name), []).append(name)
        similar = unmatched.get(os.path.basename(row["file"]), [])
        return next((name for name in similar if not done[identity(name)] and _is_of(row, name)), None)

    def name_to_keep(row: Row) -> str | None:
        nonlocal failed
        name: str = row["file"]
        path = os.path.join(origin, name)
        if identity(path) not in done:
            moved = None if os.path.lexists(path) else new_name(row)
            if moved is None:  # it is from a run on other files
                return name
            name = path = moved
        again = row["error"] is not None and (retry or recipe.might_now_finish(row))
        if done[identity(path)] or again or not _is_of(row, path):
            return None
        done[identity(path)] = True
        failed += row["error"] is not None
        return name

    results.rewrite(name_to_keep)
    names[:] = [name for name in names if not done[identity(name)]]
    return failed


def _is_of(row: Row, path: str) -> bool:
    return bool(row["sha256"] == digest_of(path))


def _find_origin(results: Results, inputs: dict[int, bool]) -> str:
    """The folder that the rows' relative names start from. The results may have moved with it, or alone."""

    def evidence(folder: str) -> tuple[int, int]:
        given = present = 0
        for row in read_rows(results.folder):
            if not os.path.isabs(row["file"]):
                path = os.path.join(folder, row["file"])
                given += identity(path) in inputs
                present += os.path.lexists(path)
        return given, present

    here, recorded = os.path.realpath(os.curdir), results.recorded_origins
    if recorded == [here]:
        return here
    scores = {folder: evidence(folder) for folder in recorded}
    best = max(recorded, key=scores.__getitem__)
    return best if any(scores[best]) else here
