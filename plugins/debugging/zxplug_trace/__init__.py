"""An instruction trace with symbols and registers, limited by address range or routine.

From Python, use `with Trace(machine, ...)` on any machine. The plugin traces a whole session, to standard
output or a file. Code outside the limits runs at full speed.
"""

import contextlib
from pathlib import Path
from typing import BinaryIO

import attrs

import zxplug
from zxplug_routines import require_z80
from zxplug_trace._trace import MOST_KEPT, Step, Trace

__all__ = ["Plugin", "Step", "Trace"]


class Plugin:
    requires = ("cpu",)
    after = ("debug", "routines")
    provides = ("trace",)

    @attrs.frozen
    class Settings:
        only: tuple[int | str, ...] = ()  # routines, addresses and ranges such as "0x8000-0x80FF"
        calls: bool = True  # follow a routine until it returns, into whatever it calls
        # Write only the last so many lines, when the run ends; 0 writes them all.
        last: int = attrs.field(default=0, validator=[attrs.validators.ge(0), attrs.validators.le(MOST_KEPT)])
        file: Path | None = None  # by default, standard output

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        require_z80(machine, "the trace")
        self._path = None if settings.file == Path("-") else settings.file
        if self._path is not None:
            try:
                zxplug.require_writable(self._path)
            except zxplug.Error as problem:
                raise zxplug.SettingError("file", str(problem)) from None
            self._path = self._path.absolute()  # the script may leave this folder
        self._failed = False
        self._file: BinaryIO | None = None
        self._cleanup = contextlib.ExitStack()
        handler = None if settings.last else self._write
        try:
            self._trace = Trace(
                machine, *settings.only, calls=settings.calls, keep=settings.last, handler=handler
            )
        except zxplug.Error as problem:
            raise zxplug.SettingError("only", str(problem)) from None
        self._trace.start()
        machine.provide("trace", self._trace)

    @zxplug.hookimpl
    def zxplug_close(self, machine: zxplug.Machine) -> None:
        self._trace.stop()
        if self._failed:
            return
        with self._cleanup:
            for step in self._trace.steps:
                self._write(step)
            if self._path is not None and machine.tstates:  # replace an earlier trace, even by an empty one
                self._open(self._path)

    def _write(self, step: Step) -> None:
        if self._path is None:
            print(step)
            return
        try:
            self._open(self._path).write(f"{step}\n".encode())
        except (OSError, zxplug.OutputError):
            self._failed = True
            self._trace.stop()
            with self._cleanup:  # deletes the unfinished file, and names it in the error
                raise

    def _open(self, path: Path) -> BinaryIO:
        if self._file is None:
            self._file = self._cleanup.enter_context(zxplug.writing(path))
        return self._file
