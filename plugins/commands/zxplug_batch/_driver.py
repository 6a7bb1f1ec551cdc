"""A batch from start to end: what is left to do, handing it out a few files at a time, and the rows."""

import contextlib
import os
import sys
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Protocol

import attrs
from tqdm import tqdm

import zxplug
from zxplug_batch import _inputs
from zxplug_batch._copy import FileCopy
from zxplug_batch._pool import WorkerPool
from zxplug_batch._recipe import Outcome, Recipe, Task, blank_row
from zxplug_batch._results import Results
from zxplug_batch._resuming import leave_out_done
from zxplug_batch._sheet import write_sheet
from zxplug_batch._summary import Summary
from zxplug_batch._workspace import Workspace

_QUEUED = 3  # files handed out for each that can run, so that no worker waits and memory stays flat
_RECOUNT_SECONDS = 1  # between checks for new workers
_MAX_COMPANIONS = 1000


class _Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many files they run at once."""

    def submit(self, task: Task) -> "Future[Outcome]": ...

    def outcome(self, name: str, future: "Future[Outcome]") -> Outcome: ...

    def close(self) -> None: ...


class _LocalWorkers:
    def __init__(self, pool: WorkerPool, capacity: int) -> None:
        self.capacity = capacity
        self._pool = pool
        self._threads = ThreadPoolExecutor(capacity)

    def submit(self, task: Task) -> "Future[Outcome]":
        return self._threads.submit(self._pool.run, task)

    def outcome(self, name: str, future: "Future[Outcome]") -> Outcome:
        return future.result()

    def close(self) -> None:
        self._pool.close()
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
    copy = FileCopy.take(recipe)
    with contextlib.ExitStack() as cleanup:
        # Every check comes before anything is written to `out`.
        workspace = cleanup.enter_context(contextlib.closing(Workspace(recipe, copy)))
        pool = cleanup.enter_context(contextlib.closing(WorkerPool(workspace)))
        jobs = jobs or _count_cores()
        if scheduler is None:
            pool.start(jobs if any(map(os.path.isdir, paths)) else min(jobs, len(paths)))
        tried = pool.try_options()
        inputs = _inputs.Inputs(paths, tried.row["extensions"], str(out))
        names = list(inputs)
        if not names:
            raise zxplug.Error(f"{', '.join(paths)}: nothing there ends in {' '.join(inputs.extensions)}")
        workers = _LocalWorkers(pool, jobs) if scheduler is None else _join(scheduler, recipe, copy)
        stopping = cleanup.enter_context(contextlib.ExitStack())
        stopping.callback(workers.close)
        results = cleanup.enter_context(contextlib.closing(Results(out, recipe, copy, overwrite)))
        total = len(names)
        failed = leave_out_done(names, results, recipe, retry)
        results.note_used(tried.imported)
        skipped = total - len(names)
        try:
            with tqdm(total=total, initial=skipped, unit="file", disable=None if progress else True) as bar:
                if names and progress and not workers.capacity:
                    bar.write(f"zxplug: waiting for a worker to join {scheduler}", sys.stderr)
                for outcome in _outcomes(iter(names), workers):
                    results.add(outcome)
                    failed += outcome.row["error"] is not None
                    bar.set_postfix_str(f"{failed} failed" if failed else "", refresh=False)
                    bar.update()
        finally:
            names.clear()
            stopping.close()
            results.note_outputs(workspace.write_back())
            write_sheet(out, recipe, inputs)
    return Summary(out, total - skipped, skipped, failed, inputs.ignored)


def _count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _join(scheduler: str, recipe: Recipe, copy: FileCopy) -> _Workers:
    try:
        from zxplug_batch._cluster import Cluster
    except ImportError:
        raise zxplug.Error("--scheduler needs Dask: pip install distributed") from None
    return Cluster(scheduler, recipe, copy)


def _outcomes(names: Iterator[str], workers: _Workers) -> Iterator[Outcome]:
    """Each file's outcome as it ends. Files that end together come in the order in which they began."""
    running: dict[Future[Outcome], Task] = {}
    while True:
        while len(running) < _QUEUED * max(workers.capacity, 1) and (name := next(names, None)) is not None:
            try:
                task = Task(name, _inputs.read(name).data)
            except zxplug.Error as problem:
                yield Outcome(blank_row(name, zxplug.printable(str(problem))))
            else:
                running[workers.submit(task)] = task
        if not running:
            return
        ended = wait(running, _RECOUNT_SECONDS, FIRST_COMPLETED).done
        for future in [future for future in running if future in ended]:
            task = running.pop(future)
            outcome = workers.outcome(task.name, future)
            if outcome.wanted:
                try:
                    task = _with_companions(task, outcome.wanted)
                except zxplug.Error as problem:
                    outcome = Outcome(blank_row(task.name, zxplug.printable(str(problem))))
                else:
                    running[workers.submit(task)] = task
                    continue
            outcome.row["sha256"] = _inputs.digest(task.data)
            yield outcome


def _with_companions(task: Task, wanted: tuple[str, ...]) -> Task:
    """The task with the files that its worker asked for. A worker may have no access to the disk."""
    if len(task.companions) + len(wanted) > _MAX_COMPANIONS:
        raise zxplug.Error(f"{task.name}: it asks for more than the limit of {_MAX_COMPANIONS:,} other files")
    file = _inputs.read(task.name)
    found = {name: file.beside(name) for name in wanted}
    answers = {name: each and zxplug.MediaFile(each.name, each.data) for name, each in found.items()}
    return attrs.evolve(task, companions={**task.companions, **answers})
