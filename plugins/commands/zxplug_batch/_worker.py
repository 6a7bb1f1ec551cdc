"""The process that `Crew` starts."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

from zxplug_batch import _task


def main() -> None:
    # The pipes move out of the way of whatever plugins print or read.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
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
        pickle.dump(reply, replies)
        replies.flush()
        recipe, file = waiting.get()
        sys.stdout = sys.stderr = printed  # the last file's hooks may have changed these, or the folder
        os.chdir(folder)
        reply = _task.try_options(recipe) if file is None else _task.run_file(recipe, file)


def _receive(requests: BinaryIO, waiting: "queue.SimpleQueue[Any]") -> None:
    """Always listening, so that the process ends with its parent even in the middle of a run."""
    try:
        while True:
            waiting.put(pickle.load(requests))
    finally:
        signal.raise_signal(getattr(signal, "SIGKILL", signal.SIGTERM))


if __name__ == "__main__":
    main()
