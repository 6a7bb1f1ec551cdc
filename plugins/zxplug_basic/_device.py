"""`machine.basic`."""

import zxplug
from zxplug_basic._workspace import program_in

_PROGRAM_FILE = 0  # the type in a tape header


class Basic:
    """The BASIC program in a Spectrum's memory."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine

    def load(self, listing: str, *, run: bool | None = None) -> None:
        """As `machine.load`, for a listing held in a string."""
        if not isinstance(listing, str):
            raise zxplug.Error(
                f"a listing is a string, not {type(listing).__name__}; machine.load takes files"
            )
        self._machine.load(zxplug.MediaFile("listing.bas", listing.encode(errors="replace")), run=run)

    def listing(self) -> str:
        """The program as text that loads back the same; empty if there is none."""
        from zxplug_basic._listing import list_program

        return list_program(program_in(self._machine))

    def tape_blocks(self, name: str) -> tuple[bytes, ...]:
        """The header and data that save the program, less its variables, to start at its first line."""
        from zxplug_tape import file_blocks

        code = program_in(self._machine)
        return (
            file_blocks(_PROGRAM_FILE, name, code, int.from_bytes(code[:2], "big"), len(code)) if code else ()
        )
