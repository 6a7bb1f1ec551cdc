"""The files of quick saves: one for each program on each machine.

NAME-DIGEST.szx    a program that came from a file, whatever that file has been renamed to since
untitled-N.szx     a typed program
NAME.szx           what zxplug 0.1 wrote for any file called NAME; it is read, but never replaced
"""

import itertools
import os
import re
from pathlib import Path

import zxplug
from zxplug_playback._folders import data_folder, make_folder
from zxplug_playback._program import Program

_OF_TYPED_PROGRAM = re.compile(r"untitled(-\d{1,9})?\.szx")
_LONGEST_NAME = 50


class QuickSaves:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._folder = data_folder("saves", Path(machine.name).stem)

    def save(self, program: Program) -> None:
        make_folder(self._folder)
        path = self._own(program) or self._new_path(program)
        try:
            self._machine.save(path)
        finally:
            if os.path.isfile(path) and not os.path.getsize(path):  # claimed, but never written
                path.unlink()
        program.quick_save = path.name

    def find(self, program: Program) -> Path | None:
        """The program's quick save. A typed program that has none gets the newest of any typed program."""
        if own := self._own(program):
            return own
        if program.file is None:
            typed = (path for path in self._all() if _OF_TYPED_PROGRAM.fullmatch(path.name))
            return max(
                typed, key=lambda path: (path.stat().st_mtime_ns, len(path.name), path.name), default=None
            )
        # The file may be inside an archive, and then the quick save had the archive's name.
        files = (program.file, *filter(os.path.isfile, program.file.parents))
        return next(filter(os.path.isfile, (self._folder / f"{file.stem}.szx" for file in files)), None)

    def _all(self) -> list[Path]:
        return [path for path in sorted(self._folder.glob("*.szx")) if os.path.isfile(path)]

    def _own(self, program: Program) -> Path | None:
        if program.file is None:
            return next((path for path in self._all() if path.name == program.quick_save), None)
        return next((path for path in self._all() if path.stem.endswith(f"-{program.digest}")), None)

    def _new_path(self, program: Program) -> Path:
        if program.file is not None:
            return self._folder / f"{program.name[:_LONGEST_NAME]}-{program.digest}.szx"
        paths = (self._folder / f"untitled{f'-{n}' * (n > 1)}.szx" for n in itertools.count(1))
        return next(filter(_claim, paths))


def _claim(path: Path) -> bool:
    """Make the file if there is none, in one step, since another window may want the same name."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    except OSError as error:
        raise zxplug.OutputError(f"{path}: cannot write: {error.strerror}") from None
    return True
