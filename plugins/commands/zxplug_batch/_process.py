"""The driver's end of one worker process: its requests and replies, what it prints, and its time limit."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from typing import IO, Any

import zxplug

MAX_OUTPUT_BYTES = 4 << 20
_START_UP_SECONDS = 120
_LAST_OUTPUT_SECONDS = 1  # the wait for the end of the output, which a hook's own child may hold back
_LATE, _GONE = object(), object()


class WorkerLostError(Exception):
    """The process has ended; the message says how."""


class WorkerProcess:
    """It answers pickled requests on its standard input and output, and prints to its standard error."""

    def __init__(self, folder: str, import_path: list[str]) -> None:
        separator = os.urandom(16).hex()
        self._started = False
        watched, held = os.pipe()  # the worker dies when our end closes, however that happens
        self._lifeline = os.fdopen(held, "wb", 0)
        with os.fdopen(watched, "rb", 0):
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "zxplug_batch._worker", separator, str(watched)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[watched] if os.name == "posix" else [],
                cwd=folder,
                env={
                    "OPENBLAS_NUM_THREADS": "1",  # or each process's NumPy starts a thread for every core
                    **os.environ,
                    "PYTHONPATH": os.pathsep.join(import_path),
                },
                start_new_session=True,  # Ctrl-C is for the driver
            )
        assert self._child.stderr is not None
        self._output = _Output(self._child.stderr, separator.encode())

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def ask(self, request: object, seconds: float, when_late: str) -> Any:
        """The reply to `request`. If none comes in time, the process is killed. Call `take_output` next."""
        if not self._started:
            self._exchange(b"", _START_UP_SECONDS, "the worker did not start")
            self._started = True
            self.take_output()
        try:
            message = pickle.dumps(request)
        except (pickle.PicklingError, AttributeError, TypeError) as problem:
            raise zxplug.Error(f"a setting cannot be sent to a worker: {problem}") from None
        return self._exchange(message, seconds, when_late)

    def _exchange(self, message: bytes, seconds: float, when_late: str) -> Any:
        # The pipes are used in another thread, since a hook's child could keep them open for ever.
        replies = queue.SimpleQueue[Any]()
        timer = threading.Timer(seconds, lambda: replies.put(_LATE))
        timer.daemon = True
        timer.start()
        threading.Thread(target=lambda: replies.put(self._send_and_receive(message)), daemon=True).start()
        try:
            reply = replies.get()
        finally:
            timer.cancel()
        if reply is not _LATE and reply is not _GONE:
            return reply
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(0 if reply is _LATE else _LAST_OUTPUT_SECONDS)
        status = self._child.returncode
        self.kill()
        if status is None:
            raise WorkerLostError(when_late if reply is _LATE else "the worker stopped answering")
        how = f"exited with status {status}" if status >= 0 else f"died: {signal.strsignal(-status)}"
        raise WorkerLostError(f"the worker {how}")

    def _send_and_receive(self, message: bytes) -> Any:
        requests, replies = self._child.stdin, self._child.stdout
        assert requests is not None and replies is not None
        try:
            requests.write(message)
            requests.flush()
            return pickle.load(replies)
        except Exception:  # a broken pipe, or whatever a half-written reply makes pickle raise
            return _GONE

    def take_output(self) -> bytes:
        """What it printed during the last request: a byte more than the limit, if there was too much."""
        return self._output.take()

    def kill(self) -> None:
        if hasattr(os, "killpg"):  # with whatever a hook has started
            with contextlib.suppress(OSError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()

    def close(self) -> None:
        if self._lifeline.closed:
            return
        self.kill()
        self._child.wait()
        self._lifeline.close()
        threading.Thread(target=self._close_pipes, daemon=True).start()  # this waits for any read of them

    def _close_pipes(self) -> None:
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


class _Output:
    """Reads a pipe as it fills, and drops what is over the limit. `separator` ends each request's output."""

    def __init__(self, pipe: IO[bytes], separator: bytes) -> None:
        self._kept = bytearray()
        self._finished = queue.SimpleQueue[bytes]()
        threading.Thread(target=self._read, args=(pipe, separator), daemon=True).start()

    def _read(self, pipe: IO[bytes], separator: bytes) -> None:
        unsorted = b""  # a separator may be split between two reads
        with pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                *ended, unsorted = (unsorted + chunk).split(separator)
                for piece in ended:
                    self._finish(piece)
                self._keep(unsorted[: -len(separator)])
                unsorted = unsorted[-len(separator) :]
        self._finish(unsorted)

    def _keep(self, piece: bytes) -> None:
        self._kept += piece[: MAX_OUTPUT_BYTES + 1 - len(self._kept)]

    def _finish(self, piece: bytes) -> None:
        self._keep(piece)
        self._finished.put(bytes(self._kept))
        self._kept.clear()

    def take(self) -> bytes:
        try:
            return self._finished.get(timeout=_LAST_OUTPUT_SECONDS)
        except queue.Empty:
            return bytes(self._kept)
