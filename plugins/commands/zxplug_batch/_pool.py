"""Processes that run files. If a hook crashes or hangs one, only that file's row fails.

The standard pools cannot end one task, and fail them all when a process dies. A cluster's workers use these
processes too, which is why its rows are the same.
"""

import contextlib
import sys
import threading
from collections.abc import Iterator

import attrs

import zxplug
from zxplug_batch._process import MAX_OUTPUT_BYTES, WorkerLostError, WorkerProcess
from zxplug_batch._recipe import Outcome, Task, blank_row
from zxplug_batch._workspace import Workspace

_GRACE_SECONDS = 2  # past its time limit, in which a run that can stop itself still reports how far it got


class WorkerPool:
    """It keeps as many processes as there are threads that call it at once."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        self._closed = False

    def start(self, count: int) -> None:
        """Start that many processes now, so that they are ready when they are needed."""
        for _ in range(count):
            self._idle.append(self._new_process())

    def _new_process(self) -> WorkerProcess:
        try:
            return WorkerProcess(self._workspace.folder, self._workspace.import_path(sys.path))
        except OSError as problem:
            raise zxplug.Error(f"cannot start a worker: {problem.strerror}") from None

    def try_options(self) -> Outcome:
        """Raise an Error if the options suit no file. The row's "extensions" are those that can be run."""
        outcome = self.run(None)
        error = outcome.row["error"]
        if error is not None and "extensions" not in outcome.row:  # the process was lost
            last_words = outcome.row["output"].strip().splitlines()[-1:]
            error = ": ".join([f"assembling a machine failed: {error}", *last_words])
        if error is not None:
            raise zxplug.Error(error)
        return outcome

    def run(self, task: Task | None) -> Outcome:
        workspace, recipe = self._workspace, self._workspace.recipe
        with self._process() as process:
            try:
                outcome: Outcome = process.ask(
                    (recipe, workspace.root, task), recipe.timeout + _GRACE_SECONDS, recipe.out_of_time
                )
            except WorkerLostError as problem:
                outcome = Outcome(blank_row(task.name if task else "", str(problem)))
            printed = process.take_output()
            if outcome.row["error"] is not None:  # the failure may have left the process unfit for more
                process.close()
        row, as_named = outcome.row, workspace.with_original_names
        row["error"] = row["error"] and as_named(row["error"])
        row["output"] = as_named(printed[:MAX_OUTPUT_BYTES].decode(errors="replace"))
        row["warnings"] = list(map(as_named, row["warnings"]))
        if len(printed) > MAX_OUTPUT_BYTES:
            row["warnings"].append(f"only the first {MAX_OUTPUT_BYTES:,} bytes of output were kept")
        return attrs.evolve(outcome, imported=tuple(map(workspace.original, outcome.imported)))

    @contextlib.contextmanager
    def _process(self) -> Iterator[WorkerProcess]:
        with self._lock:
            if self._closed:
                raise zxplug.Error("the batch has ended")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            process = self._idle.pop() if self._idle else self._new_process()
            self._busy.add(process)
        try:
            yield process
        finally:
            with self._lock:
                self._busy.remove(process)
                if self._closed or not process.alive:
                    process.close()
                else:
                    self._idle.append(process)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()
            while self._idle:
                self._idle.pop().close()
