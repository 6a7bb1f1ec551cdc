"""Processes that run files. Whatever a hook does to one, even never returning, costs only that file's row.

The standard pools cannot end one task, and fail them all when a process dies. A cluster's workers use these
processes too, which is why its rows are the same.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import Any

import zxplug
from zxplug_batch._recipe import Outcome, Recipe, blank_row

MAX_OUTPUT_BYTES = 4 << 20
_START_UP_SECONDS = 120
_GRACE_SECONDS = 2  # past its time limit, in which a run that can stop itself still reports how far it got


class _LostError(Exception):
    """The process has gone; the message says how."""


class _Process:
    """Answers pickled requests on its standard input and output. What it prints goes to a file."""

    def __init__(self, folder: str) -> None:
        self._printed = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  # closed by `close`
        self._started = False
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "zxplug_batch._worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            cwd=folder,
            env={
                "OPENBLAS_NUM_THREADS": "1",  # or each process's NumPy starts a thread for every core
                **os.environ,
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            },
            start_new_session=True,  # Ctrl-C is for the driver
        )

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def ask(self, recipe: Recipe, file: zxplug.MediaFile | None) -> Any:
        if not self._started:
            self._exchange(b"", _START_UP_SECONDS, "the worker did not start")
            self._started = True
            self.take_output()
        try:
            request = pickle.dumps((recipe, file))
        except (pickle.PicklingError, AttributeError, TypeError) as problem:
            raise zxplug.Error(f"a setting cannot be sent to a worker: {problem}") from None
        return self._exchange(request, recipe.timeout + _GRACE_SECONDS, recipe.out_of_time)

    def _exchange(self, request: bytes, seconds: float, when_late: str) -> Any:
        assert self._child.stdin is not None and self._child.stdout is not None
        late = threading.Event()

        def give_up() -> None:
            late.set()
            self.kill()

        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            self._child.stdin.write(request)
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = self._child.wait()
            how = f"exited with status {status}" if status >= 0 else f"died: {signal.strsignal(-status)}"
            raise _LostError(when_late if late.is_set() else f"the worker {how}") from None
        finally:
            timer.cancel()
            timer.join()
            if late.is_set():  # perhaps just as it answered
                self._child.wait()

    def take_output(self) -> bytes:
        """What it has printed since last asked: a byte more than the limit, if there was too much."""
        self._printed.seek(0)
        data = self._printed.read(min(os.fstat(self._printed.fileno()).st_size, MAX_OUTPUT_BYTES + 1))
        self._printed.seek(0)
        self._printed.truncate()
        return data

    def kill(self) -> None:
        if self.alive and hasattr(os, "killpg"):  # with whatever a hook has started
            with contextlib.suppress(OSError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError), self._printed, self._child:
            pass


class Crew:
    """As many processes, working in `folder`, as there are threads that call it at once."""

    def __init__(self, recipe: Recipe, folder: str) -> None:
        self._recipe = recipe
        self._folder = folder
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._closed = False

    def start(self, count: int) -> None:
        """Have that many get ready now, before they are needed."""
        for _ in range(count):
            self._idle.append(self._new_process())

    def _new_process(self) -> _Process:
        try:
            return _Process(self._folder)
        except OSError as problem:
            raise zxplug.Error(f"cannot start a worker: {problem.strerror}") from None

    def try_options(self) -> list[str]:
        """The extensions of the files that can be run, or an Error if the options suit no file at all."""
        with self._process() as process:
            try:
                error, extensions = process.ask(self._recipe, None)
            except _LostError as problem:
                last_words = process.take_output().decode(errors="replace").strip().splitlines()[-1:]
                error = ": ".join([f"assembling a machine failed: {problem}", *last_words])
            process.take_output()
        if error is not None:
            raise zxplug.Error(error)
        return list(extensions)

    def run(self, file: zxplug.MediaFile) -> Outcome:
        with self._process() as process:
            try:
                outcome: Outcome = process.ask(self._recipe, file)
            except _LostError as problem:
                outcome = Outcome(blank_row(file.name, str(problem)))
            printed = process.take_output()
        outcome.row["output"] = printed[:MAX_OUTPUT_BYTES].decode(errors="replace")
        if len(printed) > MAX_OUTPUT_BYTES:
            outcome.row["warnings"].append(f"only the first {MAX_OUTPUT_BYTES:,} bytes of output were kept")
        return outcome

    @contextlib.contextmanager
    def _process(self) -> Iterator[_Process]:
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
                if self._closed:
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
