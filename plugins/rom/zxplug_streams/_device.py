"""`machine.streams`: which file each stream reads or writes."""

import contextlib
import os
from typing import IO, Any

import zxplug
from zxplug_streams._text import Reader, Writer

_STREAMS = 4, 15  # the lowest and highest. The ROM has 0 to 3 open already


class Streams:
    """A stream may have an input, an output or both. A program's own OPEN # takes it over until CLOSE #."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._readers: dict[int, Reader] = {}
        self._writers: dict[int, Writer] = {}
        self._traps = contextlib.ExitStack()

    def open_input(self, number: int, file: IO[Any]) -> zxplug.Handle:
        """Serve INPUT # and INKEY$# from a file object, text or binary. Closing the file is left to you."""
        self._prepare(number, file, "readline", self._readers)
        self._readers[number] = Reader(file, self._machine)
        return zxplug.Handle(lambda: self._detach(number, self._readers))

    def open_output(self, number: int, file: IO[Any]) -> zxplug.Handle:
        """Send PRINT # and LIST # to a file object, text or binary. Closing the file is left to you."""
        self._prepare(number, file, "write", self._writers)
        self._writers[number] = Writer(file)
        return zxplug.Handle(lambda: self._detach(number, self._writers))

    def _prepare(self, number: int, file: object, method: str, attached: dict[int, Any]) -> None:
        from zxplug_streams._channel import HostChannels

        require_stream(number)
        if isinstance(file, str | os.PathLike) or not (hasattr(file, method) or hasattr(file, method[:4])):
            raise zxplug.Error(f"stream {number} needs an open file object, not {type(file).__name__}")
        if number in attached:
            raise zxplug.Error(f"stream {number} has such a file already")
        if not self._readers and not self._writers:
            for trap in HostChannels(self._machine, self._readers, self._writers).set_traps():
                self._traps.enter_context(trap)

    def _detach(self, number: int, attached: dict[int, Any]) -> None:
        detached = attached.pop(number, None)
        if not self._readers and not self._writers:
            self._traps.close()
        if isinstance(detached, Writer):
            detached.flush()

    def _close(self) -> None:
        with contextlib.ExitStack() as each:  # one that fails spares the others
            for writer in self._writers.values():
                each.callback(writer.flush)


def require_stream(number: int) -> int:
    return zxplug.require_int("the stream's number", number, *_STREAMS)
