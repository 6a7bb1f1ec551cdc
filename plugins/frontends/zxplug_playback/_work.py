"""The program in the machine, and the commands that replace it. Each of them keeps what it replaces."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import zxplug
from zxplug_cli import Job, one_line
from zxplug_playback import _kept
from zxplug_playback._kept import KeptState
from zxplug_playback._outside_changes import OutsideChanges
from zxplug_playback._program import Program, ProgramTracker
from zxplug_playback._quick_saves import QuickSaves
from zxplug_ui import Item, Menu

_NEXT_PROGRAM = "playback.program"  # in `job.carried`, for the machine that takes a file over


class Work:
    """`playback.work`."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._machine = job.machine
        self._tracker = ProgramTracker(job.machine, job.carried.pop(_NEXT_PROGRAM, None) or _program_of(job))
        self._quick_saves = QuickSaves(job.machine)
        self._last_quick_saved: Program | None = None
        self._kept_by_quick_load: tuple[Program, KeptState] | None = None
        self._listeners: list[Callable[[], object]] = []
        self._replacing = False  # one of the commands here is at work, and has kept the machine already
        self._outside = OutsideChanges(job.machine, self._tracker, self._write_kept, lambda: self._replacing)

    def _close(self) -> None:
        self._outside.close()
        self._tracker.close()

    @property
    def file(self) -> Path | None:
        """The file that the program came from."""
        return self._tracker.current.file

    @property
    def can_save(self) -> bool:
        """Whether this machine can be saved in a snapshot file."""
        return any(found.save and ".szx" in found.extensions for found in self._machine.formats)

    @property
    def kept(self) -> list[KeptState]:
        """The states that can be resumed, the newest first."""
        return _kept.kept_states() if self.can_save else []

    def on_new_program(self, callback: Callable[[], object]) -> zxplug.Handle:
        """Have `callback()` called after each `open`, `resume` and `reset`."""
        self._listeners.append(callback)
        return zxplug.Handle(partial(self._listeners.remove, callback))

    def open(self, path: Path) -> None:
        """Load a file, on another machine if it needs one. For an archive, the user may be asked first."""
        self.choose_in(path, self._open)

    def choose_in(self, path: Path, take: Callable[[Path], object], extensions: Sequence[str] = ()) -> None:
        """Call `take(path)`; but if it is an archive of several likely files, let the user choose one."""
        members = self._members(path, extensions)
        if len(members) > 1:
            self._ask_which(path, members, take)
        else:
            take(path)

    def offer_other_members(self) -> None:
        """If the command line named an archive of several likely files, let the user choose among them."""
        job, path = self._job, self.file
        if path is None or job.media is None or job.frames is not None or job.until is not None:
            return
        if len(members := self._members(path)) > 1:
            loaded = Path(job.media.name)
            self._ask_which(path, members, lambda member: None if member == loaded else self._open(member))

    def _members(self, path: Path, extensions: Sequence[str] = ()) -> list[Path]:
        formats = self._machine.formats
        is_archive = any(found.unpack and path.suffix.lower() in found.extensions for found in formats)
        if not is_archive or not self._machine.ui.can_open:
            return []
        members = map(Path, formats.choices(zxplug.MediaFile.read(path)))
        return [member for member in members if not extensions or member.suffix.lower() in extensions]

    def _ask_which(self, archive: Path, members: Sequence[Path], take: Callable[[Path], object]) -> None:
        items = [
            Item(str(member).removeprefix(f"{archive}{os.sep}"), partial(take, member)) for member in members
        ]
        self._machine.ui.open(Menu(archive.name, lambda: items, "Choose a file from this archive."))

    def _open(self, path: Path) -> None:
        machine = self._machine
        if not self._job.done and not machine.plugins.hook.zxplug_open_file(machine=machine, path=path):
            file = machine.formats.unpack(zxplug.MediaFile.read(path))
            self._load(file, machine.load, Program.from_file(path, file.data), f"Opened {path.name}")

    def resume(self, state: KeptState) -> None:
        file = zxplug.MediaFile.read(state.snapshot)
        self._load(file, self._load_own_snapshot, state._read_program(), f"Resumed {state.name}")

    def _load_own_snapshot(self, file: zxplug.MediaFile) -> None:
        """A plugin that has been edited since may refuse its state, which must not cost the user the rest."""
        try:
            self._machine.load(file)
        except zxplug.Error as problem:
            self._machine.load(file, add_ons=False)
            cause = str(problem).removeprefix(f"{file.name}: ")
            self._machine.ui.show(f"The plugins start afresh, since {cause}", error=True)

    def _load(
        self, file: zxplug.MediaFile, load: Callable[[zxplug.MediaFile], None], program: Program, message: str
    ) -> None:
        machine = self._machine
        if self._job.hand_over(file):  # this machine is kept as its frontend closes
            self._job.carried[_NEXT_PROGRAM] = program
            return
        with self._keeping(), self._own_change():
            load(file)
        self._begin(program)
        machine.ui.show(message)
        if program.file is not None:
            machine.plugins.hook.zxplug_file_opened(machine=machine, path=program.file)

    def reset(self) -> None:
        self.keep()
        with self._own_change():
            self._machine.reset()
        self._begin(Program())

    def _begin(self, program: Program) -> None:
        self._tracker.current = program
        for callback in list(self._listeners):
            callback()

    def quick_save(self) -> None:
        self._tracker.look()
        self._quick_saves.save(program := self._tracker.current)
        self._last_quick_saved = program
        self._machine.ui.show(f"Saved {program.name}")

    def quick_load(self) -> None:
        """Load the program's quick save. After a reset or a crash, load the one that was last made."""
        current = self._tracker.current
        program = self._last_quick_saved if self._last_quick_saved and self._tracker.blank else current
        path = self._quick_saves.find(program)
        if path is None:
            raise zxplug.Error(f"There is no quick save for {program.name} yet")
        earlier, lines = self._kept_by_quick_load, self._tracker.lines()
        with self._keeping() as kept, self._own_change():
            self._load_own_snapshot(zxplug.MediaFile.read(path))
            # Each quick load replaces the state that the last one kept, so that retries do not fill the list.
            if kept and earlier and earlier[0] is current:
                _kept.drop(earlier[1])
        if program.file is None and program.quick_save != path.name:
            program = Program(quick_save=path.name)
        has_edits = lines != self._tracker.lines()  # then it is more than a try, and must stay
        self._kept_by_quick_load = None if kept is None or has_edits else (current, kept)
        self._tracker.current = program
        self._machine.ui.show(f"Loaded {program.name}")

    def keep(self) -> None:
        """Add the machine as it stands to `kept`, unless there is nothing in it."""
        with self._keeping():
            pass

    @contextlib.contextmanager
    def _keeping(self) -> Iterator[KeptState | None]:
        """Keep the machine before a load. If the load fails the machine is unchanged, so nothing is kept."""
        kept = self._write_kept()
        try:
            yield kept
        except Exception:
            if kept is not None:
                _kept.drop(kept)
            raise
        if kept is not None:
            _kept.drop_oldest(kept)

    def _write_kept(self) -> KeptState | None:
        try:
            if self.can_save and not self._tracker.blank:
                return _kept.keep(self._machine, self._tracker.current)
        except Exception as problem:  # a full disk must not stop the user from going on
            message = f"The machine's state could not be kept: {one_line(problem)}"
            self._machine.ui.show(message, error=True)
            self._job.tell(message)
        return None

    @contextlib.contextmanager
    def _own_change(self) -> Iterator[None]:
        self._replacing = True
        try:
            yield
        finally:
            self._replacing = False


def _program_of(job: Job) -> Program:
    if job.file is None:
        return Program()
    return Program.from_file(Path(job.file), job.media.data if job.media else os.fsencode(job.file))
