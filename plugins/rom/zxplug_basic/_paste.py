"""Pasted text, entered as typed lines would be, but through the tokeniser and at once."""

from zxplug import Error, Machine
from zxplug_basic import _editor
from zxplug_basic._charset import KEYWORDS_128
from zxplug_basic._device import MAX_LISTING_BYTES, Entry
from zxplug_basic._dialect import Dialect
from zxplug_basic._edit_line import as_text, known_names, tokenise_typed
from zxplug_basic._files import require_128_basic
from zxplug_basic._labels import with_numbers
from zxplug_basic._program import LAST_LINE
from zxplug_basic._scanner import Names
from zxplug_basic._source import SourceLine, encode, source_lines
from zxplug_basic._tokenise import parse, tokenise_line
from zxplug_basic._workspace import edit_line, merge_lines, program_in, replace_edit_line
from zxplug_spectrum import BANK_SIZE, Spectrum, sysvars

_NAME = "pasted text"  # in messages, where a file's name would be


def takes_lines(machine: Machine, spectrum: Spectrum) -> bool:
    """Whether BASIC is in its editor or on the way there, and not running a program or asking for INPUT."""
    memory, editor = machine.memory, spectrum.editor
    if editor.active:
        answering = editor.editing_line and memory[sysvars.FLAGX] & sysvars.FLAGX_INPUT
        return not answering and not _editor.has_unfinished_line(machine, spectrum)
    return machine.cpu.pc < BANK_SIZE and not memory[sysvars.FLAGS] & sysvars.FLAGS_RUNNING


def read_entries(machine: Machine, spectrum: Spectrum, text: str, dialect: Dialect) -> list[Entry] | None:
    """What to enter for `text`; None if it is to be typed. Any fault is raised before anything is entered.

    Text with no newline and no line number is only part of a line, and goes in at the cursor.
    """
    if len(text) > MAX_LISTING_BYTES:
        raise Error(f"the {_NAME} is longer than the limit of {MAX_LISTING_BYTES:,} characters")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = list(source_lines(text, _NAME))
    if not lines:
        return None
    program, on_one_line = program_in(machine, spectrum), spectrum.editor.editing_line
    before, after = edit_line(machine) if on_one_line else (b"", b"")
    if "\n" not in text and (before or after or not _is_numbered(lines[0])):
        if lines[0].lacking:
            raise lines[0].lacking_error()
        if not on_one_line:
            return None
        typed = tokenise_typed(program, before + encode(lines[0].text), False, dialect)
        replace_edit_line(machine, spectrum, typed, after)
        machine.memory[sysvars.TV_FLAG] |= sysvars.TV_FLAG_REDRAW
        return []
    end = len(lines[0].text)
    lines[0] = lines[0].replacing([(0, 0, as_text(before)), (end, end, as_text(after))])
    if any(line.text.lstrip().startswith("@") for line in lines):
        lines, _ = with_numbers(lines)
    statements = [line if _is_numbered(line) else line.replacing([(0, 0, ":")]) for line in lines]
    names = Names.assigned_in(statements, known_names(program), dialect)
    return [_entry(machine, spectrum, line, names) for line in lines]


def _entry(machine: Machine, spectrum: Spectrum, line: SourceLine, names: Names) -> Entry:
    number: int | None = None
    if _is_numbered(line):
        number, body, commands = tokenise_line(line, names, LAST_LINE)
    else:
        body, commands = parse(line, 0, names, typed=True)
    if not commands.isdisjoint(KEYWORDS_128):
        require_128_basic(machine, spectrum)
    return number, b"" if line.text.strip().isdigit() else body


def _is_numbered(line: SourceLine) -> bool:
    return line.text.lstrip()[:1].isdigit()


def enter_next(machine: Machine, spectrum: Spectrum, entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
    """Give the waiting editor the first command, or all the program lines before it. Returns the rest."""
    lines = []
    for number, body in entries:
        if number is None:
            break
        lines.append((number, body))
    if lines:
        merge_lines(machine, spectrum, lines)
        _editor.show_program(machine, spectrum)
    else:
        _editor.enter(machine, spectrum, entries[0][1])
    return entries[len(lines) or 1 :]
