"""A log of the ROM's calculator: a line for each operation, written as it ends, as text or JSON Lines.

It is built on `machine.routines` hooks alone, so it changes nothing that the program can see, and fp_accel
steps aside for it.
"""

import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import attrs

import zxplug

if TYPE_CHECKING:
    from zxplug_fp_log._logger import Pending
    from zxplug_fp_log._records import Record

__all__ = ["Plugin"]

_STANDARD_OUTPUT = Path("-")
_JSON_SUFFIXES = (".jsonl", ".json", ".ndjson")


class Plugin:
    """Log each operation of the ROM's floating-point calculator."""

    requires = ("cpu", "routines")

    @attrs.frozen
    class Settings:
        file: Path = _STANDARD_OUTPUT
        format: Literal["auto", "text", "jsonl"] = "auto"  # auto goes by the file's extension
        only: tuple[str, ...] = ()  # the operations and helpers to write; by default, all
        helpers: bool = False  # go down to PREP-ADD, SHIFT-FP and the like

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        from zxplug_fp_log._logger import Logger
        from zxplug_routines import require_z80

        require_z80(machine, "the calculator's log")
        if not machine.routines.rom_banks:
            raise zxplug.Error(f"{machine.name} has no ROM whose calculator is known")
        self._path = settings.file
        self._file: io.FileIO | None = None
        by_extension = settings.format == "auto" and self._path.suffix.lower() in _JSON_SUFFIXES
        self._json = settings.format == "jsonl" or by_extension
        self._stale = os.path.isfile(self._path)  # an earlier log, which is kept until this machine runs
        self._failed = False
        self._machine = machine
        self._logger = Logger(machine, self._write, settings.only, settings.helpers)
        if self._path != _STANDARD_OUTPUT:
            try:
                zxplug.require_writable(self._path)
                self._file = io.FileIO(self._path, "a")  # unbuffered, so that it can be read during a run
            except zxplug.Error as problem:
                raise zxplug.SettingError("file", str(problem)) from None
            except OSError as error:
                raise zxplug.SettingError("file", f"cannot write {self._path}: {error.strerror}") from None

    @zxplug.hookimpl
    def zxplug_close(self, machine: zxplug.Machine) -> None:
        if self._file is not None:
            with self._file:
                if machine.tstates:
                    self._append(self._file, b"")

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_checkpoint(self) -> "tuple[Pending, ...]":
        return tuple(self._logger.pending)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_revisit(self, state: "tuple[Pending, ...]") -> None:
        self._logger.pending = list(state)

    def _write(self, record: "Record") -> None:
        if self._machine.replaying:
            return
        line = f"{record.as_json() if self._json else record.as_text()}\n"
        if self._file is None:
            encoding = sys.stdout.encoding or "utf-8"
            sys.stdout.write(line.encode(encoding, "backslashreplace").decode(encoding))
        else:
            self._append(self._file, line.encode())

    def _append(self, file: io.FileIO, data: bytes) -> None:
        if self._failed:
            return
        try:
            if self._stale:
                self._stale = False
                file.truncate(0)
            while data:
                data = data[file.write(data) :]
        except OSError as error:
            self._failed = True
            raise zxplug.OutputError(f"{self._path}: cannot write: {error.strerror}") from None
