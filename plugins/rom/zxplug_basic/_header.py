"""The rows of a listing that are not program lines: BASin's `Check`, `Auto` and `Var`, and `Verbatim`."""

import re

import attrs

from zxplug_basic._labels import line_of
from zxplug_basic._program import LINE_NUMBERS, NO_START, Program, first_line
from zxplug_basic._source import SourceLine
from zxplug_basic._variables import list_variables, read_variable

_WORD = re.compile(r" *(check|auto|var|verbatim)(?![a-z])", re.IGNORECASE)
_CHECK = re.compile(r" *[0-9a-f]{0,8}", re.IGNORECASE)
_AUTO = re.compile(r" *(?:(?P<line>[0-9]{1,5})|(?P<label>@[^ :]+)|none)", re.IGNORECASE)
_BLANK_START = 0x2020  # two spaces, which BASin writes for a program that was saved with no line


@attrs.frozen
class Header:
    present: bool
    checked: bool  # it has a Check row, so BASin wrote it
    verbatim: bool  # the lines are to be stored as they come
    variables: bytes
    auto: tuple[SourceLine, re.Match[str]] | None

    def start(self, labels: dict[str, str], numbers: set[int]) -> int | None:
        if self.auto is None:
            return None
        row, found = self.auto
        if found["label"]:
            return int(line_of(found["label"], labels, row, found.start("label")))
        start = int(found["line"] or NO_START)
        if start == _BLANK_START and self.checked and start not in numbers:
            return NO_START
        return start if start in LINE_NUMBERS else NO_START


def read_header(rows: list[SourceLine]) -> tuple[Header, list[SourceLine]]:
    """Separate the header rows, wherever they stand, from the program lines."""
    lines, variables, words, auto = [], bytearray(), set(), None
    for row in rows:
        head = _WORD.match(row.text)
        if head is None:
            lines.append(row)
            continue
        if row.lacking:
            raise row.lacking_error()
        word, rest = head[1].lower(), head.end()
        words.add(word)
        if word == "var":
            variables += read_variable(row, rest)
            if len(variables) > 0xFFFF:
                raise row.error(0, "the variables are by now too long for any Spectrum")
        elif word == "auto":
            if not (found := _AUTO.fullmatch(row.text, rest)):
                raise row.error(rest, "expected a line number, a label or 'none' after Auto")
            auto = row, found
        elif not _CHECK.fullmatch(row.text, rest):  # not verified, as other editors leave it stale
            raise row.error(rest, f"expected the end of the line after {head[1]}")
    return Header(bool(words), "check" in words, "verbatim" in words, bytes(variables), auto), lines


def write_header(program: Program) -> str:
    """The header rows. There are none if the program has no variables and starts at its first line."""
    rows = []
    if program.start == NO_START:
        rows.append("Auto none")
    elif program.start is not None and (program.variables or program.start != first_line(program.code)):
        rows.append(f"Auto {program.start}")
    rows += list_variables(program.variables)
    return "".join(f"{row}\n" for row in [*rows, ""]) if rows else ""
