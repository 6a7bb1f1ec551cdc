"""The input file, and getting a program, code, a picture or a loaded machine out of it."""

import contextlib
from collections.abc import Callable, Sequence

import zxplug
import zxplug_cli
from zxplug import discovery
from zxplug_basic import Program, read_program
from zxplug_binary import Binary, Code, read_screen
from zxplug_convert._kinds import KINDS, Kind
from zxplug_files import naming
from zxplug_tape import TapeFile, tape_files

PROGRAM, CODE = 0, 3  # the kinds in a tape's headers
SCREEN_ADDRESS, SCREEN_BYTES = 0x4000, 6912
_LOADING_FRAMES = 2 * 60 * 60 * 50  # longer than any cassette
_NAMES_SHOWN = 8
_WHITE = 7


class Source:
    """The file to convert. Any machine that is made to load it is closed by `cleanup`."""

    def __init__(
        self,
        path: str,
        target_extension: str,
        cleanup: contextlib.ExitStack,
        wanted: str | None,
        name: str | None,
        plugins: Sequence[str],
        settings: Sequence[str],
    ) -> None:
        self._cleanup = cleanup
        self._wanted = wanted
        self._name, self._plugins, self._settings = name, list(plugins), settings
        file = zxplug.MediaFile.read(path)
        self.blank_machine = self._assemble(None)  # for its formats and settings
        installed = discovery.formats()
        found, self.file = zxplug.Formats([*self.blank_machine.formats, *installed]).open(file)
        if lacking := self._plugins_for(found, target_extension):
            self._plugins += lacking
            self.blank_machine = self._assemble(None)
        self.kind = KINDS.get(found.extensions[0], Kind.OTHER) if found.extensions else Kind.OTHER
        binary = self.blank_machine.devices.get("binary")
        with naming(self.file.name):
            holds_code = self.kind is Kind.OTHER and binary is not None and binary.holds_code(self.file)
        if holds_code:
            self.kind = Kind.BINARY
        if wanted is not None and self.kind is not Kind.TAPE:
            raise self.error(f"--file chooses from a tape, and this is {self.kind.value}")

    def error(self, problem: str) -> zxplug.Error:
        return zxplug.Error(f"{self.file.name}: {problem}")

    def _assemble(self, file: zxplug.MediaFile | None) -> zxplug.Machine:
        return self._cleanup.enter_context(
            zxplug_cli.assemble(self._name, self._plugins, self._settings, file)
        )

    def _plugins_for(self, found: zxplug.FileFormat, target_extension: str) -> list[str]:
        """The installed plugins that bring a format which the usual machine lacks."""
        own = list(self.blank_machine.formats)
        loads = found.name in {each.name for each in own} or (found.machine and found.machine(self.file))
        saves = any(each.save and target_extension in each.extensions for each in own)
        if loads and (saves or target_extension in KINDS):
            return []
        installed, names = discovery.working(), []
        for name in installed.implementing("zxplug_formats"):
            with contextlib.suppress(Exception):  # `zxplug plugins` shows what is wrong with it
                for each in (each for group in installed.call(name, "zxplug_formats") for each in group):
                    if (not loads and each.name == found.name) or (
                        each.save and target_extension in each.extensions
                    ):
                        names.append(name)
        return [name for name in dict.fromkeys(names) if name not in self.blank_machine.plugins]

    def machine(self) -> zxplug.Machine:
        """A machine of the kind that the file needs, with nothing loaded."""
        return self._assemble(self.file)

    def load(self, machine: zxplug.Machine | None = None) -> zxplug.Machine:
        machine = machine or self.machine()
        machine.load(self.file)
        if not machine.advance(_LOADING_FRAMES, until=lambda: not machine.loading):
            raise self.error("it did not finish loading")
        return machine

    def program(self) -> Program:
        if self.kind is Kind.LISTING:
            return read_program(self.file, self.blank_machine)
        if self.kind is Kind.TAPE:
            file = self._from_tape("BASIC program", lambda file: file.kind == PROGRAM)
            return Program.from_saved(file.data, file.parameter1, file.parameter2)
        return self.program_in(self.load())

    def program_in(self, machine: zxplug.Machine) -> Program:
        program: Program = machine.basic.program if "basic" in machine.devices else Program(b"")
        if not program.code.endswith(b"\r"):  # a game may have put anything in the system variables
            raise self.error("there is no BASIC program in it")
        return program

    def code(self) -> Code:
        if self.kind is Kind.TAPE:
            has_more = any(
                file.kind == CODE and not _is_screen(file) for file in self.file.parsed(tape_files)
            )
            skipped = _is_screen if has_more and self._wanted is None else lambda file: False
            file = self._from_tape("CODE file", lambda file: file.kind == CODE and not skipped(file))
            return Code(file.data, file.parameter1, None)
        if self.kind is Kind.SCREEN:
            return Code(read_screen(self.file), SCREEN_ADDRESS, None)
        return self.blank_machine.device(Binary).read(self.file)

    def picture(self) -> bytes | None:
        """The screen's memory, or None if the file must be loaded on a machine to find it."""
        if self.kind in (Kind.SCREEN, Kind.BINARY):
            return read_screen(self.file)
        if self.kind is not Kind.TAPE:
            return None
        if self._wanted is None and not any(map(_is_screen, self.file.parsed(tape_files))):
            self.file.warn("it has no SCREEN$ file; taking what the screen shows once it has loaded")
            return None
        return self._from_tape("SCREEN$ file", _is_screen, others_matter=False).data

    def showing(self) -> zxplug.Machine:
        """A machine with the picture on its screen."""
        picture = self.picture()
        if picture is None:
            return self.load()
        self.blank_machine.screen.bank.data[:SCREEN_BYTES] = picture
        self.blank_machine.screen.border = _WHITE
        return self.blank_machine

    def _from_tape(self, what: str, fits: Callable[[TapeFile], bool], others_matter: bool = True) -> TapeFile:
        files = self.file.parsed(tape_files)
        fitting = [file for file in files if fits(file)]
        if not fitting:
            raise self.error(f"there is no {what} on it")
        chosen = fitting[0] if self._wanted is None else self._named(fitting, self._wanted, what)
        others = [file for file in (files if others_matter else fitting) if file is not chosen]
        if others and self._wanted is None:
            names = [repr(_name(file)) for file in others[:_NAMES_SHOWN]]
            more = f" and {len(others) - _NAMES_SHOWN} more" * (len(others) > _NAMES_SHOWN)
            self.file.warn(
                f"took {_name(chosen)!r} and left out {', '.join(names)}{more}; --file takes another"
            )
        return chosen

    def _named(self, files: list[TapeFile], name: str, what: str) -> TapeFile:
        for matches in (name.__eq__, lambda other: other.casefold() == name.casefold()):
            for file in files:
                if matches(_name(file)):
                    return file
        raise self.error(f"it has no {what} named {name!r}{zxplug.suggest(name, map(_name, files))}")


def _name(file: TapeFile) -> str:
    return file.name.decode("ascii", "backslashreplace").strip()


def _is_screen(file: TapeFile) -> bool:
    return file.kind == CODE and len(file.data) == SCREEN_BYTES
