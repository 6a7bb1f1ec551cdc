"""A listing's text as lines of Spectrum characters: comments, continuations and escapes resolved."""

import itertools
import re
from collections.abc import Iterable, Iterator

import attrs

from zxplug import Error, printable
from zxplug_basic._charset import (
    BLOCK_DRAWINGS,
    BLOCKS,
    COPYRIGHT,
    FIRST_BLOCK,
    FIRST_UDG,
    SIGNS,
    UDG_LETTERS,
)

# A code that was given as an escape or a graphic stays apart from the same code typed as text, so that
# \{34} closes no string and \{32} is not dropped. It is held as the private-use character RAW + code.
RAW = 0xE000

# What word processors, web pages and books put in place of ASCII.
_LOOK_ALIKES = {
    **dict.fromkeys("\t\f\u00a0\u2009\u202f\u3000", " "),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("\ufeff\u200b", ""),
    "…": "...",
    "≤": "<=",
    "≥": ">=",
    "≠": "<>",
}
_CHARACTERS = (
    {"\\": "\\"}
    | {sign: chr(code) for sign, code in SIGNS.items()}
    | {block: chr(RAW + FIRST_BLOCK + bits) for bits, block in enumerate(BLOCKS) if bits}
    | _LOOK_ALIKES
)
_ESCAPES = (
    {"\\": "\\", "@": chr(RAW + ord("@")), "*": chr(COPYRIGHT)}
    | {drawing: chr(RAW + FIRST_BLOCK + bits) for bits, drawing in enumerate(BLOCK_DRAWINGS)}
    | {letter: chr(RAW + FIRST_UDG + index) for index, letter in enumerate(UDG_LETTERS)}
)
_PIECE = re.compile(
    r"(?P<plain>[ -\[\]-~]+)|\\(?:\{(?P<code>\w*)\}|(?P<escape>[ '.:]{2}|[\\@*a-uA-U])|(?P<joins>[ \t]*$))|."
)
_REMARK = re.compile(r"(?<![a-z])REM\b", re.IGNORECASE)
_NUMBERED = re.compile(r"\s*\d+\s*[A-Za-z]")
_C_NUMBER = re.compile(r"(?P<hexadecimal>0[xX][0-9a-fA-F]{1,4})|(?P<octal>0[0-7]{1,4})|[0-9]{1,4}")

# For a look at a line before it is parsed: what comes before a command, and what is not code.
BEFORE_COMMAND = r"(?:^ *[0-9]+|:|THEN) *"
STRING_OR_REMARK = rf'"[^"]*"|{BEFORE_COMMAND}REM.*'

Position = tuple[int, int]  # line and column in the file, from 1


class ListingError(Error):
    """A fault at a place in a listing."""

    position: Position

    @classmethod
    def at(cls, name: str, position: Position, problem: str) -> "ListingError":
        error = cls(f"{name}:{position[0]}:{position[1]}: {problem}")
        error.position = position
        return error


@attrs.frozen
class SourceLine:
    name: str  # of the file
    text: str
    positions: list[Position]  # of each character, and of the end

    def error(self, index: int, problem: str) -> ListingError:
        return ListingError.at(self.name, self.positions[index], problem)

    def replacing(self, changes: Iterable[tuple[int, int, str]]) -> "SourceLine":
        """With new text for each span, given in order as (start, end, text)."""
        text, positions, done = "", [], 0
        for start, end, new in changes:
            text += self.text[done:start] + new
            positions += self.positions[done:start] + [self.positions[start]] * len(new)
            done = end
        return SourceLine(self.name, text + self.text[done:], positions + self.positions[done:])


def source_lines(listing: str, name: str) -> Iterator[SourceLine]:
    text: list[str] = []
    positions: list[Position] = []
    # The extra blank line ends a listing whose last line asks to be continued.
    rows = [*listing.split("\n"), ""]
    for row, written in enumerate(rows, start=1):
        if not text and written.lstrip("\ufeff").lstrip()[:1] in ("", "#"):
            continue
        for piece in _PIECE.finditer(written):
            # A drawing in a REM may end in a backslash, and must not swallow the next line.
            if piece["joins"] is not None and not (_REMARK.search(written) and _NUMBERED.match(rows[row])):
                break
            if piece["plain"]:
                text += piece[0]
                positions += zip(itertools.repeat(row), range(piece.start() + 1, piece.end() + 1))
                continue
            position = (row, piece.start() + 1)
            characters = _translate(piece, name, position)
            text += characters
            positions += [position] * len(characters)
        else:
            if line := "".join(text).rstrip(" "):
                end_row, end_column = (
                    positions[len(line)] if len(line) < len(text) else (row, len(written) + 1)
                )
                yield SourceLine(name, line, [*positions[: len(line)], (end_row, end_column)])
            text, positions = [], []


def encode(text: str) -> bytes:
    return bytes(ord(character) & 0xFF for character in text)


def _translate(piece: re.Match[str], name: str, position: Position) -> str:
    if piece["joins"] is not None:
        return "\\"
    if piece["escape"]:
        return _ESCAPES[piece["escape"].lower()]
    if piece["code"] is not None:
        number = _C_NUMBER.fullmatch(piece["code"])
        base = 16 if number and number["hexadecimal"] else 8 if number and number["octal"] else 10
        if number and (code := int(number[0], base)) <= 0xFF:
            return chr(RAW + code)
        raise ListingError.at(
            name, position, f"{printable(piece[0][:20])} is not a character code from 0 to 255"
        )
    if piece[0] not in _CHARACTERS:
        raise ListingError.at(
            name, position, f"'{printable(piece[0])}' is not in the Spectrum's character set"
        )
    return _CHARACTERS[piece[0]]
