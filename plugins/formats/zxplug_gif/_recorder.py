"""Starting and stopping a recording."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_gif._writer import GifWriter


class _NothingRecorded(Exception):
    """Raised to leave `zxplug.writing` without replacing the file."""


class Recorder:
    """Records a GIF, adding the picture at each frame end.

    The file appears, whole, when the recording stops.
    """

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._path: Path | None = None
        self._writer: GifWriter | None = None
        self._open = contextlib.ExitStack()

    @property
    def recording(self) -> bool:
        return self._path is not None

    def start(self, path: str | os.PathLike[str]) -> None:
        if self.recording:
            raise zxplug.Error(f"{path}: a recording to {self._path} is being made already")
        self._file = self._open.enter_context(zxplug.writing(path))
        self._path = Path(path)
        self._open.callback(self._forget)
        self._open.callback(self._machine.on_frame_end(self._add_frame).remove)
        self._open.callback(self._machine.on_close(self.stop).remove)
        self._indicate("REC")

    def stop(self) -> Path | None:
        """Finish the file and return its path. If no frame has ended, nothing is written."""
        path = self._path
        with contextlib.suppress(_NothingRecorded), self._open:
            if self._writer is None:
                raise _NothingRecorded
            self._writer.finish()
            return path
        return None

    @contextlib.contextmanager
    def record(self, path: str | os.PathLike[str]) -> Iterator[None]:
        """Record for the length of a `with` block."""
        self.start(path)
        try:
            yield
        finally:
            self.stop()

    def _add_frame(self) -> None:
        screen = self._machine.screen
        try:
            if self._writer is None:
                from zxplug_gif._writer import GifWriter

                self._writer = GifWriter(self._file, screen.pixels, screen.palette)
            else:
                self._writer.add(screen.pixels, screen.palette)
        except OSError:
            with self._open:  # ends the recording, and turns the OSError into a one-line message
                raise

    def _forget(self) -> None:
        self._path = self._writer = None
        self._indicate(None)

    def _indicate(self, text: str | None) -> None:
        if "ui" in self._machine.devices:
            self._machine.ui.indicate("gif", text)
