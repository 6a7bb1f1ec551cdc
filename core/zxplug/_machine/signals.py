"""Make Ctrl-C end a run cleanly, instead of raising inside whichever handler is running."""

import _signal  # type: ignore[import-not-found]  # `signal` wraps these in enums, which would treble a step's cost
import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from zxplug._scheduler import Scheduler
from zxplug.bus import Bus

_SIGNALS = [getattr(_signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(_signal, name)]


class DeferredSignals:
    """In a `with` block, what a signal's Python handler raises is kept, and raised as the block ends.

    The run meanwhile ends as if its time were up, which leaves no trace. A second signal is not kept back, so
    it breaks out of a handler that hangs. In nested blocks nothing is cut short: the outermost one acts.
    """

    def __init__(self, scheduler: Scheduler, bus: Bus) -> None:
        self._scheduler = scheduler
        self._bus = bus
        self._depth = 0
        self._lifted = False
        self._kept: BaseException | None = None
        self._handlers: dict[int, Callable[[int, Any], object]] = {}

    @property
    def outermost(self) -> bool:
        return self._depth == 1

    @property
    def due(self) -> bool:
        return self._kept is not None and self._depth == 1

    def __enter__(self) -> None:
        if not self._depth:
            for number in _SIGNALS:
                handler = _signal.getsignal(number)
                if callable(handler) and handler != self._handle:
                    self._handlers[number] = handler
                    try:
                        _signal.signal(number, self._handle)
                    except ValueError:  # signal handlers run only in the main thread, and this is another
                        self._handlers = {}
                        break
        self._depth += 1

    def __exit__(self, kind: object, problem: BaseException | None, traceback: object) -> None:
        self._depth -= 1
        if not self._depth:
            kept = self._take()
            for number, handler in self._handlers.items():
                if _signal.getsignal(number) == self._handle:  # or a debugger has put its own there
                    _signal.signal(number, handler)
            self._handlers = {}
            if kept is not None and not isinstance(problem, type(kept)):
                raise kept

    @contextlib.contextmanager
    def lifted(self) -> Iterator[None]:
        outer, self._lifted = self._lifted, True
        try:
            if (kept := self._take()) is not None:
                raise kept
            yield
        finally:
            self._lifted = outer

    def _take(self) -> BaseException | None:
        kept, self._kept = self._kept, None
        self._scheduler._cut_short = False
        return kept

    def _handle(self, number: int, frame: object) -> None:
        try:
            self._handlers.get(number, _signal.default_int_handler)(number, frame)
        except BaseException as problem:
            if self._kept is not None or self._lifted or not self._depth:
                raise
            self._kept = problem
            self._scheduler._cut_short = True
            self._bus.cut(0)
