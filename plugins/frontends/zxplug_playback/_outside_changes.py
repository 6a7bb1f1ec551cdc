"""Keeping the user's work when a plugin, a script or a debugger resets the machine or loads a file."""

import os
from collections.abc import Callable
from pathlib import Path

import zxplug
from zxplug_playback import _kept
from zxplug_playback._kept import KeptState
from zxplug_playback._program import Program, ProgramTracker


class OutsideChanges:
    """`keep()` writes the machine's state. Changes are passed over while `is_own()` is true."""

    def __init__(
        self,
        machine: zxplug.Machine,
        tracker: ProgramTracker,
        keep: Callable[[], KeptState | None],
        is_own: Callable[[], bool],
    ) -> None:
        self._machine, self._tracker, self._keep, self._is_own = machine, tracker, keep, is_own
        self._departure: tuple[int, bytes, KeptState | None] | None = (
            None  # T-state, BASIC lines, what was kept
        )
        self._last_kept: tuple[tuple[str, bytes], KeptState] | None = (
            None  # with its program's digest and lines
        )
        self.close = machine.on_jump(self._before, self._after).remove

    def _before(self) -> None:
        machine, file = self._machine, self._machine.files.incoming
        if self._is_own() or machine.jumping not in ("reset", "change"):  # a restore is like a rewind
            return
        if file is not None and machine.loading and not _is_on_disk(file):
            return  # it is a part of the file that is on its way in, such as a recording's next snapshot
        self._departure = machine.tstates, self._tracker.lines(), self._keep()

    def _after(self) -> None:
        if self._departure is None:
            return
        (tstates, lines, kept), self._departure = self._departure, None
        machine, file = self._machine, self._machine.files.incoming
        if (tstates, lines) == (machine.tstates, self._tracker.lines()):
            if kept is not None:  # the load failed, or only added something, such as a picture or a cheat
                _kept.drop(kept)
            return
        if kept is not None:
            # A plugin that starts a game again at each death must not push all other work out.
            identity = self._tracker.current.digest, lines
            if self._last_kept and self._last_kept[0] == identity and any(identity):
                _kept.drop(self._last_kept[1])
            self._last_kept = identity, kept
            _kept.drop_oldest(kept)
        self._tracker.current = (
            Program.from_file(Path(file.name), file.data) if file and _is_on_disk(file) else Program()
        )


def _is_on_disk(file: zxplug.MediaFile) -> bool:
    """Whether it is a real file or inside one, and not bytes that a plugin has given a name."""
    return any(os.path.isfile(path) for path in (Path(file.name), *Path(file.name).parents))
