"""`machine.basic`. Most runs never use it, so it imports what it needs late."""

from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_basic._program import Program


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
    def program(self) -> "Program":
        """The lines and variables that are in memory now."""
        from zxplug_basic._workspace import program_in

        return program_in(self._machine)

    def listing(self) -> str:
        """The lines as text that loads back the same; empty if there are none."""
        from zxplug_basic._listing import list_program

        return list_program(self.program.code)

    def tape_blocks(self, name: str) -> tuple[bytes, ...]:
        """The header and data that save the program, to start as it was loaded or else at its first line."""
        program = self._to_save()
        return program.tape_blocks(name) if program.code else ()

    @property
    def waiting(self) -> bool:
        """Whether the editor, or the 128K's menu, is waiting for a key."""
        from zxplug_basic._editor import is_waiting

        return is_waiting(self._machine)

    def enter(self, command: str) -> None:
        """Give the waiting editor a direct command, as if typed. It is obeyed on the next run."""
        from zxplug_basic._editor import enter
        from zxplug_basic._tokenise import direct_command

        tokens = direct_command(command)
        if not self.waiting:
            raise zxplug.Error(f"{self._machine.name} is not waiting in its BASIC editor")
        enter(self._machine, tokens)

    def tokenise_typed(self, line: bytes, *, answer: bool = False) -> bytes:
        """The 48K editor's line, or its `answer` to INPUT, with tokens for keywords that were spelled out."""
        from zxplug_basic._edit_line import tokenise_typed

        return tokenise_typed(self.program, line, answer)

    def _to_save(self) -> "Program":
        from zxplug_basic._saving import program_to_save

        return program_to_save(self._machine, self._loaded)
