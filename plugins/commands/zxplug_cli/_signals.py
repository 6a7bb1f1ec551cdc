"""SIGTERM and SIGHUP, which end a command as Ctrl-C does."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

_OTHERS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_ECHO_SECONDS = 2  # `timeout` and a closing terminal each send their signal twice


class Terminated(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextlib.contextmanager
def _handling(numbers: list[int], handler: Any) -> Iterator[None]:
    with contextlib.ExitStack() as restoring:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield


def as_interrupts() -> contextlib.AbstractContextManager[None]:
    """Make SIGTERM and SIGHUP raise `Terminated`, unless they are ignored, as under `nohup`."""
    ignore_until = 0.0

    def interrupt(number: int, frame: object) -> None:
        nonlocal ignore_until
        if time.monotonic() >= ignore_until:
            ignore_until = time.monotonic() + _ECHO_SECONDS
            raise Terminated(number)

    return _handling([number for number in _OTHERS if signal.getsignal(number) == signal.SIG_DFL], interrupt)


@contextlib.contextmanager
def finishing() -> Iterator[None]:
    """Hold back the first interrupt until the block, which writes the output files, has ended."""
    handlers: dict[int, Any] = {n: h for n in (signal.SIGINT, *_OTHERS) if callable(h := signal.getsignal(n))}
    kept: list[KeyboardInterrupt] = []

    def keep(number: int, frame: object) -> None:
        try:
            handlers[number](number, frame)
        except KeyboardInterrupt as interrupt:
            if kept:
                raise
            kept.append(interrupt)

    with _handling(list(handlers), keep):
        yield
    if kept:
        raise kept[0]
