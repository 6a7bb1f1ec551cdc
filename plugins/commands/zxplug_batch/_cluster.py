"""Running a batch's files on a Dask cluster. Only this module needs `distributed`."""

import contextlib
import logging
import os
import tempfile
import time
import uuid
from concurrent.futures import CancelledError, Future
from typing import Any

import distributed

import zxplug
from zxplug_batch._crew import Crew
from zxplug_batch._luggage import Luggage
from zxplug_batch._recipe import Outcome, blank_row

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2  # workers come and go


class _Outpost(distributed.WorkerPlugin):
    """Sent once to each worker, present or future: it unpacks the luggage and keeps a crew."""

    def __init__(self, luggage: Luggage) -> None:
        self._luggage = luggage
        self._version = zxplug.__version__

    def setup(self, worker: distributed.Worker) -> None:
        if self._version != zxplug.__version__:
            raise zxplug.Error(f"a worker has zxplug {zxplug.__version__}, and this is {self._version}")
        self._cleanup = contextlib.ExitStack()
        folder = tempfile.TemporaryDirectory(prefix="zxplug-", dir=worker.local_directory)
        self._root = os.path.realpath(self._cleanup.enter_context(folder))
        self._crew = self._cleanup.enter_context(contextlib.closing(Crew(*self._luggage.unpack(self._root))))

    def teardown(self, worker: distributed.Worker) -> None:
        self._cleanup.close()

    def run(self, file: zxplug.MediaFile) -> Outcome:
        outcome = self._crew.run(file)
        row = outcome.row  # its messages are to name files as the driver knows them
        row["error"] = row["error"] and row["error"].replace(self._root, "")
        row["output"] = row["output"].replace(self._root, "")
        row["warnings"] = [warning.replace(self._root, "") for warning in row["warnings"]]
        return outcome


def _run_on_worker(batch: str, name: str, data: bytes) -> Outcome:
    outpost = distributed.get_worker().plugins[batch]
    assert isinstance(outpost, _Outpost)
    return outpost.run(zxplug.MediaFile(name, data))


class Cluster:
    def __init__(self, address: str, luggage: Luggage) -> None:
        self._address = address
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
            self._client.register_plugin(_Outpost(luggage), name=self._batch)
        except KeyboardInterrupt:
            self.close()
            raise
        except Exception as problem:  # whatever was raised there
            self.close()
            raise zxplug.Error(
                f"{address} cannot run this batch: {problem}; each computer needs zxplug {zxplug.__version__}"
            ) from None
        self._executor = self._client.get_executor(pure=False)  # type: ignore[no-untyped-call]

    @property
    def width(self) -> int:
        """How many files it runs at once."""
        if time.monotonic() >= self._recount_at:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as problem:
                raise self._lost(problem) from None
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._threads

    def submit(self, file: zxplug.MediaFile) -> "Future[Outcome]":
        try:
            future: Future[Outcome] = self._executor.submit(_run_on_worker, self._batch, file.name, file.data)
        except Exception as problem:
            raise self._lost(problem) from None
        return future

    def outcome(self, name: str, future: "Future[Outcome]") -> Outcome:
        try:
            return future.result()
        except distributed.KilledWorker:
            return Outcome(blank_row(name, "each worker that was given it died"))
        except (Exception, CancelledError) as problem:  # no fault of the file's, so it gets no row
            raise self._lost(problem) from None

    def _lost(self, problem: BaseException) -> zxplug.Error:
        cause = str(problem).partition("\n")[0] or "the connection was lost"
        return zxplug.Error(f"the cluster at {self._address} failed: {cause}; run again to carry on")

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
