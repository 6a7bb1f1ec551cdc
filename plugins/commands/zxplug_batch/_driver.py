"""A batch from start to end: what is left to do, handing it out a few files at a time, and the rows."""

import contextlib
import os
import sys
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Protocol

from tqdm import tqdm

import zxplug
from zxplug_batch import _inputs
from zxplug_batch._crew import Crew
from zxplug_batch._luggage import Luggage, named_files
from zxplug_batch._recipe import Outcome, Recipe, Row, blank_row
from zxplug_batch._results import Results, describe
from zxplug_batch._sheet import write_sheet
from zxplug_batch._summary import Summary

_QUEUED = 3  # files in hand for each that can run: no worker waits, and memory stays flat
_LOOK_SECONDS = 1  # between looks for new workers


class _Workers(Protocol):
    @property
    def width(self) -> int:
        """How many files they run at once."""

    def submit(self, file: zxplug.MediaFile) -> "Future[Outcome]": ...

    def outcome(self, name: str, future: "Future[Outcome]") -> Outcome: ...

    def close(self) -> None: ...


class _Cores:
    def __init__(self, crew: Crew, width: int) -> None:
        self.width = width
        self._crew = crew
        self._threads = ThreadPoolExecutor(self.width)

    def submit(self, file: zxplug.MediaFile) -> "Future[Outcome]":
        return self._threads.submit(self._crew.run, file)

    def outcome(self, name: str, future: "Future[Outcome]") -> Outcome:
        return future.result()

    def close(self) -> None:
        self._crew.close()
        self._threads.shutdown(cancel_futures=True)


def drive(
    paths: list[str],
    out: Path,
    recipe: Recipe,
    *,
    jobs: int | None,
    scheduler: str | None,
    retry: bool,
    overwrite: bool,
    progress: bool,
) -> Summary:
    if not any(map(os.path.lexists, paths)):
        raise zxplug.Error(f"{paths[0]}: no such file or folder" if paths else "no files were given")
    files = named_files(recipe)
    record = describe(recipe, files, out)
    with contextlib.ExitStack() as cleanup:
        # Whatever can be refused is, before anything is written.
        crew = cleanup.enter_context(contextlib.closing(Crew(recipe, os.getcwd())))
        jobs = jobs or _count_cores()
        if scheduler is None:
            crew.start(jobs if any(map(os.path.isdir, paths)) else min(jobs, len(paths)))
        extensions = crew.try_options()
        inputs = _inputs.Inputs(paths, extensions, str(out))
        names = list(inputs)
        if not names:
            raise zxplug.Error(f"{', '.join(paths)}: nothing there ends in {' '.join(extensions)}")
        workers = _Cores(crew, jobs) if scheduler is None else _join(scheduler, Luggage.pack(recipe, files))
        cleanup.callback(workers.close)
        results = cleanup.enter_context(contextlib.closing(Results(out, record, overwrite)))
        total = len(names)
        failed = _leave_out_done(names, results, recipe, retry)
        skipped = total - len(names)
        try:
            with tqdm(total=total, initial=skipped, unit="file", disable=None if progress else True) as bar:
                if names and progress and not workers.width:
                    bar.write(f"zxplug: waiting for a worker to join {scheduler}", sys.stderr)
                for outcome in _outcomes(iter(names), workers):
                    results.add(outcome)
                    failed += outcome.row["error"] is not None
                    bar.set_postfix_str(f"{failed} failed" if failed else "", refresh=False)
                    bar.update()
        finally:
            names.clear()
            write_sheet(out)
    return Summary(out, total - skipped, skipped, failed, inputs.ignored)


def _count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _join(scheduler: str, luggage: Luggage) -> _Workers:
    try:
        from zxplug_batch._cluster import Cluster
    except ImportError:
        raise zxplug.Error("--scheduler needs Dask: pip install 'zxplug[cluster]'") from None
    return Cluster(scheduler, luggage)


def _leave_out_done(names: list[str], results: Results, recipe: Recipe, retry: bool) -> int:
    """Drop the rows to be made again, and the names whose rows stand; gives how many of those failed."""
    if results.origin != os.path.realpath(os.curdir):  # a relative name would not mean what the others do
        names[:] = map(os.path.abspath, names)
    done = dict.fromkeys(map(_inputs.identity, names), False)
    failed = 0

    def stands(row: Row) -> bool:
        nonlocal failed
        path = os.path.join(results.origin, row["file"])
        key = _inputs.identity(path)
        if key not in done:  # from a run on other files
            return True
        again = row["error"] is not None and (retry or recipe.might_now_finish(row))
        if done[key] or again or row["sha256"] != _inputs.digest_of(path):
            return False
        done[key] = True
        failed += row["error"] is not None
        return True

    results.keep_only(stands)
    names[:] = [name for name in names if not done[_inputs.identity(name)]]
    return failed


def _outcomes(names: Iterator[str], workers: _Workers) -> Iterator[Outcome]:
    """As each ends; those that end together, in the order they began."""
    running: dict[Future[Outcome], tuple[str, str]] = {}
    while True:
        while len(running) < _QUEUED * max(workers.width, 1) and (name := next(names, None)) is not None:
            try:
                file = _inputs.read(name)
            except zxplug.Error as problem:
                yield Outcome(blank_row(name, zxplug.printable(str(problem))))
            else:
                running[workers.submit(file)] = name, _inputs.digest(file)
        if not running:
            return
        ended = wait(running, _LOOK_SECONDS, FIRST_COMPLETED).done
        for future in [future for future in running if future in ended]:
            name, digest = running.pop(future)
            outcome = workers.outcome(name, future)
            outcome.row["sha256"] = digest
            yield outcome
