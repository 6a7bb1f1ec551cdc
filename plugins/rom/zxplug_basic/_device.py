"""`machine.basic`. Most runs never use it, so it imports what it needs late."""

import contextlib
import functools
from collections.abc import MutableMapping
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_spectrum import Spectrum, require_spectrum, spectrum_of

if TYPE_CHECKING:
    from zxplug_basic._dialect import Counts, Dialect
    from zxplug_basic._program import Program

Entry = tuple[int | None, bytes]
"""A pasted line's number, or None for a direct command, and its tokens."""

MAX_LISTING_BYTES = 1 << 20
_FRAMES_TO_TAKE_A_LINE = 3  # until then, the editor may still look as if it were waiting


class Basic:
    """The BASIC program in a Spectrum's memory."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._loaded: Program | None = None
        self._words: dict[str, Counts] = {}
        self._arithmetic_changes: set[object] = set()
        self._pasted: tuple[Entry, ...] = ()  # still to be entered
        self._paste_timer: zxplug.Timer | None = None  # the plugin makes it, for snapshots to hold

    @functools.cached_property
    def _spectrum(self) -> Spectrum:
        return require_spectrum(self._machine, "BASIC")

    # The program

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

        return program_in(self._machine, self._spectrum)

    def listing(self) -> str:
        """The lines as text that loads back the same; empty if there are none."""
        from zxplug_basic._listing import list_program

        return list_program(self.program.code, dialect=self._dialect(rom_numbers=False))

    def tape_blocks(self, name: str) -> tuple[bytes, ...]:
        """The header and data that save the program, to start as it was loaded or else at its first line."""
        program = self._to_save()
        return program.tape_blocks(name) if program.code else ()

    def _to_save(self) -> "Program":
        from zxplug_basic._saving import program_to_save

        return program_to_save(self._machine, self.program, self._loaded)

    # Its values

    @property
    def variables(self) -> MutableMapping[str, Any]:
        """The variables, to read and write: `["total"]`, `["a$"]`, and `["m()"]` as a NumPy array."""
        return self._variables

    @functools.cached_property
    def _variables(self) -> MutableMapping[str, Any]:
        from zxplug_basic._values import Variables

        return Variables(self._machine, self._spectrum)

    def evaluate(self, expression: str) -> int | float | str:
        """The ROM's value for `expression`. The machine is left as it was. A report raises `ReportError`."""
        from zxplug_basic._rom import evaluate

        _require_text("an expression", expression)
        return evaluate(self._machine, self._spectrum, expression, self._dialect(rom_numbers=False))

    def looking_ahead(self) -> contextlib.AbstractContextManager[None]:
        """A `with` block in which you can run the machine. It is put back afterwards."""
        from zxplug_basic._pausing import looking_ahead

        return looking_ahead(self._machine)

    # The editor

    @property
    def waiting(self) -> bool:
        """Whether the editor, or the 128K's menu, is waiting for a key."""
        return self._is_spectrum() and self._spectrum.editor.waiting

    def enter(self, command: str) -> None:
        """Give the waiting editor a direct command, as if typed. It is obeyed on the next run."""
        from zxplug_basic._editor import enter
        from zxplug_basic._tokenise import direct_command

        tokens = direct_command(command, self._dialect(rom_numbers=False))
        if not self.waiting:
            raise zxplug.Error(f"{self._machine.name} is not waiting in its BASIC editor")
        enter(self._machine, self._spectrum, tokens)

    def paste(self, text: str) -> bool:
        """Enter lines as if typed, but at once: numbered ones join the program, and others are obeyed.

        If any line is faulty, that is an error and none is entered. The result is False, with nothing done,
        if the text is not for the editor, as when a program is running. It should then be typed.
        """
        from zxplug_basic._paste import read_entries, takes_lines

        _require_text("the text to paste", text)
        if not self._is_spectrum() or not (self._pasted or takes_lines(self._machine, self._spectrum)):
            return False
        entries = read_entries(self._machine, self._spectrum, text, self._dialect())
        if entries:
            was_idle, self._pasted = not self._pasted, (*self._pasted, *entries)
            if was_idle:
                self._enter_pasted()
        return entries is not None

    def _enter_pasted(self) -> None:
        from zxplug_basic._paste import enter_next

        machine, frames = self._machine, 1
        if self._pasted and self.waiting:
            entries, self._pasted = self._pasted, ()  # if memory runs out, the rest are dropped
            self._pasted, frames = enter_next(machine, self._spectrum, entries), _FRAMES_TO_TAKE_A_LINE
        if self._pasted and self._paste_timer is not None:
            # In mid-frame, since at its start the ROM is busy with the interrupt.
            self._paste_timer.start(
                (machine.frames + frames) * machine.frame_tstates + machine.frame_tstates // 2
            )

    def tokenise_typed(self, line: bytes, *, answer: bool = False) -> bytes:
        """The 48K editor's line, or its `answer` to INPUT, with tokens for keywords that were spelled out."""
        from zxplug_basic._edit_line import tokenise_typed

        return tokenise_typed(self.program, line, answer, self._dialect(rom_numbers=False))

    def _is_spectrum(self) -> bool:
        return "_spectrum" in vars(self) or spectrum_of(self._machine) is not None

    # For plugins that change the language

    def add_word(self, word: str, fewest: int, most: int | None) -> zxplug.Handle:
        """Let listings use a command, as "*DPOKE", or a function, as "HYPOT", with that many arguments.

        The caller must arrange to run it. A word that would change standard BASIC's meaning is refused.
        """
        from zxplug_basic._dialect import require_new_word

        word = require_new_word(word)
        if word in self._words:
            raise zxplug.Error(f"{word} has been added to BASIC already")
        self._words[word] = fewest, most
        return zxplug.Handle(lambda: self._words.pop(word))

    def read_numbers_by_rom(self) -> zxplug.Handle:
        """Say that hooks change the ROM's arithmetic, so that listings get their numbers by running it."""
        token = object()
        self._arithmetic_changes.add(token)
        return zxplug.Handle(lambda: self._arithmetic_changes.remove(token))

    def _dialect(self, rom_numbers: bool = True) -> "Dialect":
        from zxplug_basic._dialect import Dialect

        if rom_numbers and "routines" in self._machine.devices and self._machine.routines.rom_banks:
            from zxplug_basic._rom import has_patched_arithmetic, read_number

            if self._arithmetic_changes or has_patched_arithmetic(self._spectrum):
                read = functools.partial(read_number, self._machine, self._spectrum)
                return Dialect(self._words, functools.cache(read))
        return Dialect(self._words)


def _require_text(what: str, text: object) -> None:
    if not isinstance(text, str):
        raise zxplug.Error(f"{what} is a string, not {type(text).__name__}")
