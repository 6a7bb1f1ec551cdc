"""A listing as the bytes of a program."""

import itertools
import re
import struct

import attrs

from zxplug import Error
from zxplug_basic._charset import ENTER, KEYWORDS_128
from zxplug_basic._grammar import Parser
from zxplug_basic._labels import with_numbers
from zxplug_basic._scanner import Names, Scanner
from zxplug_basic._source import RAW, ListingError, SourceLine, encode, source_lines

LAST_LINE = 9999
_ADDRESS_SPACE = 0xFFFF
_TOO_LONG = "the program is by now too long for any Spectrum"
_MOST_LINES = _ADDRESS_SPACE // 6  # of the shortest kind; reading more would only delay the error
_BLANK_LINE = b" "  # what people type to leave a gap, since a bare number deletes the line
_LINE_NUMBER = re.compile(r" *([0-9]*) *")


@attrs.frozen
class Program:
    code: bytes  # as it lies from PROG to VARS
    variables: bytes = b""
    start: int | None = None  # the line to go to with them intact, instead of RUN
    needs_128: bool = False
    warnings: tuple[str, ...] = ()


def tokenise(listing: str, name: str) -> Program:
    """Enter each line as the editor would: in any order, and in place of an earlier one of its number."""
    lines = list(itertools.islice(source_lines(listing, name), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise lines[-1].error(0, _TOO_LONG)
    lines = with_numbers(lines)
    names = Names.assigned_in(lines)
    entered: dict[tuple[int, int], tuple[bytes, set[str], int]] = {}
    warnings = []
    size = 0
    for line in lines:
        number, body, commands = tokenise_line(line, names)
        row = line.positions[0][0]
        key = number, 0 if number else row  # the editor cannot replace a line 0, and programs have several
        if key in entered:
            warnings.append(f"line {number} on row {row} replaces the one on row {entered[key][2]}")
        size += len(body) + len(store_line(0, b""))
        if size > _ADDRESS_SPACE:
            raise line.error(0, _TOO_LONG)
        entered[key] = store_line(number, body), commands, row
    if not entered:
        raise Error(f"{name}: there are no program lines in it")
    return Program(
        b"".join(entered[key][0] for key in sorted(entered)),
        needs_128=any(not commands.isdisjoint(KEYWORDS_128) for _, commands, _ in entered.values()),
        warnings=tuple(warnings),
    )


def tokenise_line(line: SourceLine, names: Names) -> tuple[int, bytes, set[str]]:
    """A line's number, its bytes up to ENTER, and the commands in it."""
    head = _LINE_NUMBER.match(line.text)
    assert head  # it matches nothing, at worst
    digits, start = head[1].lstrip("0")[:6] or head[1][:1], head.end()
    if not digits:
        raise line.error(start, "expected a line number")
    if int(digits) > LAST_LINE:
        raise line.error(head.start(1), f"line numbers go up to {LAST_LINE}")
    if len(line.text) > _ADDRESS_SPACE:
        raise line.error(start, "this line is too long for any Spectrum")
    if all(ord(character) >= RAW for character in line.text[start:]):
        return int(digits), encode(line.text[start:]) or _BLANK_LINE, set()

    faults = []
    for packed in (False, True):
        scanner = Scanner(line, start, names, packed)
        parser = Parser(scanner)
        try:
            parser.line()
        except ListingError as fault:
            faults.append(fault)
        else:
            return int(digits), bytes(scanner.stored), parser.commands
    # The reading that got further is likelier to be what was meant.
    raise max(faults, key=lambda fault: fault.position)


def store_line(number: int, body: bytes) -> bytes:
    return struct.pack(">H", number) + struct.pack("<H", len(body) + 1) + body + bytes([ENTER])
