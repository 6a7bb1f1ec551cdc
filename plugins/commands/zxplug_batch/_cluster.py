"""Running a batch's files on a Dask cluster. Only this module needs `distributed`."""

import contextlib
import logging
import time
import uuid
from concurrent.futures import CancelledError, Future
from typing import Any

import distributed

import zxplug
from zxplug_batch._copy import MAX_FILE_BYTES, FileCopy
from zxplug_batch._pool import WorkerPool
from zxplug_batch._recipe import Outcome, Recipe, Task, blank_row
from zxplug_batch._workspace import Workspace

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2  # workers come and go


class _BatchOnWorker(distributed.WorkerPlugin):
    """Sent to each of Dask's workers, present or future, where it lays out the files and keeps a pool."""

    def __init__(self, recipe: Recipe, copy: FileCopy) -> None:
        self._recipe = recipe
        self._copy = copy
        self._version = zxplug.__version__
        self._cleanup = contextlib.ExitStack()
        self._pool: WorkerPool | None = None
        self._problem = ""

    def setup(self, worker: distributed.Worker) -> None:
        """Dask gives tasks to a late worker even if this raises, so each of them repeats the error."""
        try:
            if self._version != zxplug.__version__:
                raise zxplug.Error(f"a worker has zxplug {zxplug.__version__}, and this is {self._version}")
            workspace = Workspace(self._recipe, self._copy, worker.local_directory)
        except zxplug.Error as problem:
            self._problem = str(problem)
            raise
        self._cleanup.callback(workspace.close)
        self._pool = self._cleanup.enter_context(contextlib.closing(WorkerPool(workspace)))

    def teardown(self, worker: distributed.Worker) -> None:
        self._cleanup.close()

    def run(self, task: Task) -> Outcome:
        if self._pool is None:
            raise zxplug.Error(self._problem)
        return self._pool.run(task)


class _CleanUpAfterDriver(distributed.SchedulerPlugin):
    """Takes the batch off the workers when its driver disconnects, even if the driver was killed."""

    def __init__(self, batch: str, client: str) -> None:
        self._batch = batch
        self._client = client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self._batch)
            if self._batch in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self._batch)


def _run_on_worker(batch: str, task: Task) -> Outcome:
    plugin = distributed.get_worker().plugins[batch]
    assert isinstance(plugin, _BatchOnWorker)
    return plugin.run(task)


class Cluster:
    def __init__(self, address: str, recipe: Recipe, copy: FileCopy) -> None:
        for path in copy.named - copy.contents.keys():
            raise zxplug.Error(f"{path}: larger than the limit of {MAX_FILE_BYTES:,} bytes for a cluster")
        self._address = address
        self._version = zxplug.__version__
        self._batch = f"zxplug-{uuid.uuid4().hex}"
        self._threads = 0
        self._recount_at = 0.0
        try:
            self._client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as problem:
            raise zxplug.Error(f"cannot reach a Dask scheduler at {address}: {problem}") from None
        try:
            self._client.register_plugin(_CleanUpAfterDriver(self._batch, self._client.id), name=self._batch)
            self._client.register_plugin(_BatchOnWorker(recipe, copy), name=self._batch)
        except KeyboardInterrupt:
            self.close()
            raise
        except Exception as problem:  # whatever was raised there
            cause = self._other_version() or problem
            self.close()
            raise zxplug.Error(
                f"{address} cannot run this batch: {cause}; each computer needs zxplug {self._version}"
            ) from None
        self._executor = self._client.get_executor(pure=False)  # type: ignore[no-untyped-call]

    @property
    def capacity(self) -> int:
        """How many files it runs at once."""
        if time.monotonic() >= self._recount_at:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as problem:
                raise self._failure(problem) from None
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._threads

    def submit(self, task: Task) -> "Future[Outcome]":
        try:
            future: Future[Outcome] = self._executor.submit(_run_on_worker, self._batch, task)
        except Exception as problem:
            raise self._failure(problem) from None
        return future

    def outcome(self, name: str, future: "Future[Outcome]") -> Outcome:
        try:
            return future.result()
        except (Exception, CancelledError) as problem:
            if isinstance(problem, distributed.KilledWorker) and self._other_version() is None:
                return Outcome(blank_row(name, "each worker that was given it died"))
            raise self._failure(problem) from None  # no fault of the file's, so it gets no row

    def _failure(self, problem: BaseException) -> zxplug.Error:
        cause = self._other_version() or str(problem).partition("\n")[0] or "the connection was lost"
        return zxplug.Error(f"the cluster at {self._address} failed: {cause}; run again to carry on")

    def _other_version(self) -> str | None:
        """Name a worker whose zxplug is not ours. It may be too different even to unpickle the batch."""
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                versions = self._client.run(lambda: __import__("zxplug").__version__, on_error="return")
                for worker, version in versions.items():
                    if isinstance(version, ImportError):
                        return f"the worker {worker} has no zxplug, and this is {self._version}"
                    if isinstance(version, str) and version != self._version:
                        return f"the worker {worker} has zxplug {version}, and this is {self._version}"
        return None

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.unregister_worker_plugin(self._batch)
        # Closing cancels any attempt to reconnect, which Dask would log as an error with its traceback.
        log = logging.getLogger("distributed.client")
        log.addFilter(_has_no_traceback)
        try:
            self._client.close()
        finally:
            log.removeFilter(_has_no_traceback)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info
