"""The program that each worker process runs."""

import contextlib
import gc
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

import attrs

from zxplug_batch import _task


def main(separator: bytes, lifeline: int) -> None:
    """`separator` is printed after each request's output. Only the driver holds `lifeline` open."""
    _die_when_closed(lifeline)
    # The pipes move out of the way of whatever plugins print or read.
    requests, replies, output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), os.dup(2)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    printed = os.fdopen(1, "w", 1, "utf-8", "backslashreplace", newline="\n", closefd=False)
    waiting = queue.SimpleQueue[Any]()
    threading.Thread(target=_receive, args=(requests, waiting), daemon=True).start()
    folder = os.getcwd()
    _task.warm_up()
    gc.freeze()  # each machine is garbage in the end, and collecting it need not look through the modules
    reply: object = None  # the first says only that it is ready
    while True:
        printed.flush()
        os.write(output, separator)
        pickle.dump(reply, replies)
        replies.flush()
        recipe, workspace, task = waiting.get()
        sys.stdout = sys.stderr = printed  # the last file's hooks may have changed these, or the folder
        os.chdir(folder)
        outcome = _task.try_options(recipe) if task is None else _task.run_file(recipe, task)
        reply = attrs.evolve(outcome, imported=_modules_under(workspace))


def _modules_under(folder: str) -> tuple[str, ...]:
    files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    return tuple(file for file in files if isinstance(file, str) and file.startswith(folder))


def _receive(requests: BinaryIO, waiting: "queue.SimpleQueue[Any]") -> None:
    """Read requests until the driver closes the pipe, and then end the process, even in mid-run."""
    try:
        while True:
            waiting.put(pickle.load(requests))
    finally:
        if hasattr(os, "killpg"):  # with whatever a hook has started
            os.killpg(0, signal.SIGKILL)
        signal.raise_signal(signal.SIGTERM)


def _die_when_closed(pipe: int) -> None:
    """Have Linux itself end the process: a hook that is stuck in C code keeps `_receive` from running."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpgrp())
            fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


if __name__ == "__main__":
    main(sys.argv[1].encode(), int(sys.argv[2]))
