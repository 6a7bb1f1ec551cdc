"""`machine.basic`."""

import itertools
import struct
from collections.abc import Iterator

import attrs

import zxplug
from zxplug_basic import _editor
from zxplug_basic._program import PROGRAM_FILE, Program, stored_lines
from zxplug_basic._workspace import program_in

_TAPE_HEADER = struct.Struct("<14x2H")  # a program's starting line, and its length without variables


class Basic:
    """The BASIC program in a Spectrum's memory."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._loaded: Program | None = None

    def load(self, listing: str, *, run: bool | None = None) -> None:
        """As `machine.load`, for a listing held in a string."""
        if not isinstance(listing, str):
            raise zxplug.Error(
                f"a listing is a string, not {type(listing).__name__}; machine.load takes files"
            )
        self._machine.load(zxplug.MediaFile("listing.bas", listing.encode(errors="replace")), run=run)

    @property
    def program(self) -> Program:
        """The lines and variables that are in memory now."""
        return program_in(self._machine)

    def listing(self) -> str:
        """The lines as text that loads back the same; empty if there are none."""
        return Program(self.program.code).listing()

    def tape_blocks(self, name: str) -> tuple[bytes, ...]:
        """The header and data that save the program, to start as it was loaded or else at its first line."""
        program = self._to_save()
        return program.tape_blocks(name) if program.code else ()

    @property
    def waiting(self) -> bool:
        """Whether the editor, or the 128K's menu, is waiting for a key."""
        return _editor.is_waiting(self._machine)

    def enter(self, command: str) -> None:
        """Give the waiting editor a line, as if it were typed. It is obeyed when the machine is next run."""
        from zxplug_basic._tokenise import typed_line

        tokens = typed_line(command)
        if not self.waiting:
            raise zxplug.Error(f"{self._machine.name} is not waiting in its BASIC editor")
        _editor.enter(self._machine, tokens)

    def tokenise_typed(self, line: bytes, *, answer: bool = False) -> bytes:
        """The 48K editor's line, or its `answer` to INPUT, with tokens for keywords that were spelled out."""
        from zxplug_basic._edit_line import tokenise_typed

        return tokenise_typed(self.program, line, answer)

    def _to_save(self) -> Program:
        """With the start and variables that it came with. Variables that only a run has made are left out."""
        now, loaded = self.program, self._loaded
        for origin in (loaded, *self._programs_on_tape()):
            if origin and origin.code == now.code:
                return origin
        if loaded and set(stored_lines(loaded.code)) & set(stored_lines(now.code)):  # it has been edited
            return attrs.evolve(loaded, code=now.code, variables=loaded.variables and now.variables)
        return Program(now.code)

    def _programs_on_tape(self) -> Iterator[Program]:
        tape = self._machine.devices.get("tape")
        blocks = [block.data for block in tape.blocks if block.data] if tape else []
        for header, data in itertools.pairwise(blocks):
            if header.startswith(bytes([0, PROGRAM_FILE])) and len(header) > _TAPE_HEADER.size:
                yield Program.from_saved(data[1:-1], *_TAPE_HEADER.unpack_from(header))
