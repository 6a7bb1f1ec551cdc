"""A listing as the bytes of a program."""

import itertools
import re
from collections.abc import Callable, Iterable

from zxplug import Error, printable
from zxplug_basic._charset import KEYWORDS_128
from zxplug_basic._dialect import STANDARD, Dialect
from zxplug_basic._grammar import Parser
from zxplug_basic._header import read_header
from zxplug_basic._labels import with_numbers
from zxplug_basic._program import LAST_LINE, LINE_NUMBERS, Program, store_line
from zxplug_basic._scanner import Names, Scanner
from zxplug_basic._source import RAW, ListingError, SourceLine, encode, source_lines
from zxplug_basic._variables import number_names

_ADDRESS_SPACE = 0xFFFF
_TOO_LONG = "the program is by now too long for any Spectrum"
_MOST_LINES = _ADDRESS_SPACE // 6  # even of the shortest lines, no more would fit
_BLANK_LINE = b" "  # what people type to leave a gap, since a bare number deletes the line
_LINE_NUMBER = re.compile(r" *([0-9]*) *")
_BYTES = re.compile(r' *Bytes *"(.*)"', re.IGNORECASE)


def tokenise(listing: str, name: str, dialect: Dialect = STANDARD) -> Program:
    """Enter each line as the editor would: in any order, and in place of an earlier one of its number."""
    rows = list(itertools.islice(source_lines(listing, name), _MOST_LINES + 1))
    if len(rows) > _MOST_LINES:
        raise rows[-1].error(0, _TOO_LONG)
    header, lines = read_header(rows)
    lines, labels = (lines, {}) if header.verbatim else with_numbers(lines)
    names = Names.assigned_in(lines, number_names(header.variables), dialect)
    entered: dict[tuple[int, int], tuple[bytes, set[str], int]] = {}
    warnings = []
    size = 0
    for line in lines:
        row = line.positions[0][0]
        if header.verbatim and (raw := _BYTES.fullmatch(line.text)) and not line.lacking:
            number, stored, commands = 0, encode(raw[1]), set[str]()
        else:
            number, body, commands = tokenise_line(
                line, names, LINE_NUMBERS[-1] if header.present else LAST_LINE
            )
            stored = store_line(number, body)
        # The editor cannot replace a line 0, and programs have several.
        key = (number, 0) if number and not header.verbatim else (0, row)
        if key in entered:
            warnings.append(f"line {number} on row {row} replaces the one on row {entered[key][2]}")
        size += len(stored)
        if size > _ADDRESS_SPACE:
            raise line.error(0, _TOO_LONG)
        entered[key] = stored, commands, row
    if not entered and not header.variables:
        raise Error(f"{name}: there are no program lines in it")
    return Program(
        b"".join(entered[key][0] for key in sorted(entered)),
        header.variables,
        header.start(labels, {number for number, _ in entered}),
        needs_128=any(not commands.isdisjoint(KEYWORDS_128) for _, commands, _ in entered.values()),
        warnings=(*warnings, *_lacking_in_remarks(lines)),
    )


def tokenise_line(line: SourceLine, names: Names, last_line: int) -> tuple[int, bytes, set[str]]:
    """A line's number, its bytes up to ENTER, and the commands in it."""
    head = _LINE_NUMBER.match(line.text)
    assert head  # it matches nothing, at worst
    digits, start = head[1].lstrip("0")[:6] or head[1][:1], head.end()
    if not digits:
        raise line.error(start, "expected a line number")
    if int(digits) > last_line:
        raise line.error(head.start(1), f"line numbers go up to {last_line}")
    if not line.lacking and all(ord(character) >= RAW for character in line.text[start:]):
        return int(digits), encode(line.text[start:]) or _BLANK_LINE, set()
    return int(digits), *parse(line, start, names, typed=False)


def direct_command(text: str, dialect: Dialect = STANDARD) -> bytes:
    """A command's tokens, as the editor holds them before ENTER."""
    line = _only_line(text, "a", "command")
    names = Names.assigned_in([line.replacing([(0, 0, ":")])], (), dialect)
    return parse(line, 0, names, typed=True)[0]


def expression(text: str, variables: Iterable[str], dialect: Dialect) -> bytes:
    """An expression's tokens, as VAL would want them."""
    names = Names.assigned_in([], variables, dialect)
    return parse(_only_line(text, "an", "expression"), 0, names, typed=True, rule=Parser.expression)[0]


def _only_line(text: str, article: str, what: str) -> SourceLine:
    lines = list(source_lines(text, what))
    if len(lines) != 1:
        raise Error(f"{article} {what} is one line of text")
    return lines[0]


def parse(
    line: SourceLine, start: int, names: Names, typed: bool, rule: Callable[[Parser], None] = Parser.line
) -> tuple[bytes, set[str]]:
    """The bytes for a line from `start` on, and its commands. A `typed` line gets no hidden numbers."""
    if len(line.text) > _ADDRESS_SPACE:
        raise line.error(start, "this line is too long for any Spectrum")
    faults = []
    for packed in (False, True):
        scanner = Scanner(line, start, names, packed, typed)
        parser = Parser(scanner)
        try:
            rule(parser)
        except ListingError as fault:
            faults.append(fault)
            continue
        if line.lacking and (
            scanner.remark is None or line.lacking[0][0] <= line.positions[scanner.remark - 1]
        ):
            raise line.lacking_error()
        return bytes(scanner.stored), parser.commands
    # The reading that got further is likelier to be what was meant.
    furthest = max(faults, key=lambda fault: fault.position)
    raise line.lacking_error() if line.lacking and line.lacking[0][0] <= furthest.position else furthest


def _lacking_in_remarks(lines: list[SourceLine]) -> list[str]:
    lacking = [each for line in lines for each in line.lacking]
    if not lacking:
        return []
    (row, _), character = lacking[0]
    more = f" and {len(lacking) - 1:,} more" if lacking[1:] else ""
    return [
        f"remarks hold characters that the Spectrum lacks ('{printable(character)}' on row {row}{more}); "
        "they became plain letters or '?'"
    ]
