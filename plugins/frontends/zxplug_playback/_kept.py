"""The last ten machines that were discarded, on disk.

Each is a snapshot named by the time and the process, so that two windows never share a name. Beside it lie
a picture, and a JSON file that says which program it was. The snapshot can be resumed without either.
"""

import contextlib
import json
import os
import re
import warnings
from datetime import UTC, datetime
from pathlib import Path

import attrs

import zxplug
from zxplug_playback._folders import data_folder, make_folder
from zxplug_playback._pictures import save_picture
from zxplug_playback._program import Program

_MOST_KEPT = 10
_TIME_FORMAT = "%Y-%m-%d_%H-%M-%S-%f"
_SNAPSHOT_NAME = re.compile(r"([\d_-]{26})_\d+\.szx")
_LONGEST_NOTE_BYTES = 1 << 16


@attrs.frozen
class KeptState:
    """A machine as it was when it was discarded."""

    snapshot: Path
    time: datetime

    @property
    def picture(self) -> Path:
        return self.snapshot.with_suffix(".png")

    @property
    def name(self) -> str:
        """The name of the file that the program came from, or "Untitled"."""
        file = self._read_program().file
        return "Untitled" if file is None else zxplug.printable(file.name)

    def _read_program(self) -> Program:
        try:
            note = json.loads(zxplug.read_file(self.snapshot.with_suffix(".json"), _LONGEST_NOTE_BYTES))
            file = Path(zxplug.require_path(note["file"])) if note["file"] else None
            return Program(file, str(note["digest"]), str(note["quick_save"]))
        except (zxplug.Error, ValueError, LookupError, TypeError, RecursionError):
            return Program()


def kept_states() -> list[KeptState]:
    """Every kept state, the newest first."""
    found = []
    for path in data_folder("kept").glob("*"):
        if match := _SNAPSHOT_NAME.fullmatch(path.name):
            with contextlib.suppress(ValueError):
                time = datetime.strptime(match[1], _TIME_FORMAT).replace(tzinfo=UTC)
                found.append(KeptState(path, time.astimezone()))
    return sorted(found, key=lambda state: state.snapshot.name, reverse=True)


def keep(machine: zxplug.Machine, program: Program) -> KeptState:
    """Write the machine's state. Call `drop_oldest` once it is certain that the state is wanted."""
    make_folder(folder := data_folder("kept"))
    now = datetime.now(UTC)
    path = folder / f"{now:{_TIME_FORMAT}}_{os.getpid()}.szx"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", zxplug.FileWarning)  # the user did not ask for this file
        try:
            machine.save(path)
        except Exception:  # a broken plugin must not cost the user the rest
            machine.save(path, add_ons=False)
    state = KeptState(path, now.astimezone())
    note = {
        "file": program.file and os.path.abspath(program.file),
        "digest": program.digest,
        "quick_save": program.quick_save,
    }
    with contextlib.suppress(zxplug.Error):  # the work is safe without these two
        zxplug.write_file(path.with_suffix(".json"), json.dumps(note).encode())
        save_picture(machine.screen, state.picture)
    return state


def drop(state: KeptState) -> None:
    for path in (state.snapshot, state.picture, state.snapshot.with_suffix(".json")):
        with contextlib.suppress(OSError):  # another window may have dropped it already
            path.unlink()


def drop_oldest(newest: KeptState) -> None:
    """Leave only the last ten. `newest` stays whatever its time, since the clock may have been put back."""
    for state in [state for state in kept_states() if state != newest][_MOST_KEPT - 1 :]:
        drop(state)
