"""Writing each saved file to disk: to `tape.record`, or else for a window to the user's folder of tapes.

The host's disk is not part of the machine's state. A restore deletes nothing from it, and a SAVE that is
repeated after a restore is not written twice.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug_tape._saving.recording import Recording

if TYPE_CHECKING:
    from zxplug_tape._saving.folder import Folder

_File = tuple[bytes, ...]  # a header and its data, or one block alone


def _say(line: str, error: bool = False) -> None:
    print(f"zxplug: {zxplug.printable(line)}", file=sys.stderr)


class SaveWriter:
    def __init__(self, machine: zxplug.Machine, record: Path | None) -> None:
        if record is not None:
            from zxplug_tape._saving.appending import recordable_part

            try:
                recordable_part(record)
            except zxplug.Error as problem:
                raise zxplug.SettingError("record", str(problem)) from None
        self._machine = machine
        self._closing: zxplug.Handle | None = None
        self._record = record
        self._notify: Callable[..., object] | None = None
        self._folder: Folder | None = None
        self._written: set[tuple[int, int]] = set()  # each file's place in the recording, and its hash
        self._latest: tuple[int, _File] | None = None
        self._awaiting_data: tuple[int, _File] | None = None  # a file whose header alone has been saved
        self._unwritten: list[_File] = []  # files that could not be written yet

    def keep_for_user(self, notify: Callable[..., object]) -> None:
        """Write each SAVE to the user's folder of tapes, and tell `notify`. This is for a window."""
        self._notify = notify

    def users_tapes(self) -> list[Path]:
        """The tapes that may hold earlier SAVEs. A headless run must be repeatable, so it has none."""
        if self._notify is None:
            return []
        from zxplug_tape._saving.folder import users_folder

        return [*users_folder().glob("*.tap"), *filter(None, [self._record])]

    def saved(self, recording: Recording, coming: bytes | None) -> None:
        """Write the recording's newest block. If that is a header, `coming` may be the block to follow."""
        if self._machine.replaying or (self._record is None and self._notify is None):
            return
        self._closing = self._closing or self._machine.on_close(self.close)
        file, count = recording.last_file, recording.total
        if coming is not None:
            file, count = (*file, coming), count + 1
        if self._awaiting_data is not None and (self._awaiting_data[0], self._awaiting_data[1][0]) == (
            count,
            file[0],
        ):
            self._awaiting_data = None
        self._finish()
        if coming is None:
            self._write(count, file)
        else:
            self._awaiting_data = count, file

    def _finish(self) -> None:
        """Write a file whose data has not come yet. The run may end in the second that follows its header."""
        promised, self._awaiting_data = self._awaiting_data, None
        if promised is not None:
            self._write(*promised)

    def close(self) -> None:
        self._closing = None
        self._notify = self._notify and _say  # the window has gone, so any last notices go to the terminal
        self._finish()
        self._keep_in_folder()

    def _write(self, count: int, file: _File) -> None:
        from zxplug_tape._saving.appending import append

        if (count, hash(file)) in self._written:
            return
        self._written.add((count, hash(file)))
        header_is_written = len(file) == 2 and self._latest == (count - 1, file[:1])
        self._latest = count, file
        file = file[header_is_written:]
        if self._record is not None:
            try:
                append(self._record, file)
            except zxplug.OutputError as problem:
                self._record = None
                if self._notify is None:
                    raise
                self._notify(str(problem), error=True)
                file = self._latest[1]
            else:
                if self._notify is not None:
                    self._notify(f"Saved to {self._record}")
                return
        self._unwritten.append(file)
        self._keep_in_folder()

    def _keep_in_folder(self) -> None:
        while self._unwritten and self._notify is not None:
            from zxplug_tape._saving.folder import Folder

            self._folder = self._folder or Folder()
            try:
                path = self._folder.add(self._unwritten[0])
            except zxplug.Error as problem:
                self._notify(f"The SAVE is not on disk: {problem}", error=True)
                return
            del self._unwritten[0]
            self._notify(f"Saved to {path}")
