"""A listing's text as lines of Spectrum characters: comments, continuations and escapes resolved."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator

import attrs

from zxplug import Error, printable
from zxplug_basic._charset import (
    BLOCK_DRAWINGS,
    COPYRIGHT,
    FIRST_BLOCK,
    FIRST_UDG,
    SIGNS,
    UDG_LETTERS,
)
from zxplug_charset import BLOCKS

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
    {"\\": "\\", "@": chr(RAW + ord("@")), "*": chr(COPYRIGHT), "`": "`"}
    | {drawing: chr(RAW + FIRST_BLOCK + bits) for bits, drawing in enumerate(BLOCK_DRAWINGS)}
    | {letter: chr(RAW + FIRST_UDG + index) for index, letter in enumerate(UDG_LETTERS)}
)
_PIECE = re.compile(
    r"(?P<plain>[ -\[\]-~]+)"
    r"|\\(?:\{(?P<code>[\w,]*)\}|#(?P<decimal>[0-9]{3})"
    r"|(?P<escape>[ '.:]{2}|[\\@*`a-uA-U])|(?P<joins>[ \t]*$))"
    r"|."
)
# BASin's controls, any number to a pair of braces. TAB has the first of its two bytes.
_CONTROL_LETTERS = "ipfbvoat"  # INK, PAPER, FLASH, BRIGHT, inverse video, OVER, AT and TAB
_FIRST_CONTROL = 0x10
_CONTROL = re.compile(r"[ipfbvo][0-9]|v[ni]|a[0-9]{1,3},[0-9]{1,3}|t[0-9]{1,3}")
_VIDEO = {"n": "0", "i": "1"}
_REMARK = re.compile(r"(?<![a-z])REM\b", re.IGNORECASE)
_NUMBERED = re.compile(r"\s*\d+\s*[A-Za-z]")
_C_NUMBER = re.compile(r"(?P<hexadecimal>0[xX][0-9a-fA-F]{1,4})|(?P<octal>0[0-7]{1,4})|[0-9]{1,4}")

# Patterns for searching a line without parsing it: what may come before a command, and what is not code.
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
    # Characters that the Spectrum lacks, for which the text has stand-ins. Only a remark may hold them.
    lacking: tuple[tuple[Position, str], ...] = ()

    def lacking_error(self) -> ListingError:
        position, character = self.lacking[0]
        problem = f"'{printable(character)}' is not in the Spectrum's character set"
        return ListingError.at(self.name, position, problem)

    def error(self, index: int, problem: str) -> ListingError:
        return ListingError.at(self.name, self.positions[index], problem)

    def replacing(self, changes: Iterable[tuple[int, int, str]]) -> "SourceLine":
        """A copy with new text for each span. The spans are given in order, as (start, end, text)."""
        text, positions, done = "", [], 0
        for start, end, new in changes:
            text += self.text[done:start] + new
            positions += self.positions[done:start] + [self.positions[start]] * len(new)
            done = end
        return attrs.evolve(self, text=text + self.text[done:], positions=positions + self.positions[done:])


def source_lines(listing: str, name: str) -> Iterator[SourceLine]:
    text: list[str] = []
    positions: list[Position] = []
    lacking: list[tuple[Position, str]] = []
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
            if len(piece[0]) == 1 and not in_character_set(piece[0]):
                lacking.append((position, piece[0]))
                characters = _stand_in(piece[0])
            else:
                characters = _translate(piece, name, position)
            text += characters
            positions += [position] * len(characters)
        else:
            if line := "".join(text).rstrip(" "):
                end_row, end_column = (
                    positions[len(line)] if len(line) < len(text) else (row, len(written) + 1)
                )
                yield SourceLine(name, line, [*positions[: len(line)], (end_row, end_column)], tuple(lacking))
            text, positions, lacking = [], [], []


def encode(text: str) -> bytes:
    return bytes(ord(character) & 0xFF for character in text)


def in_character_set(character: str) -> bool:
    return " " <= character <= "~" or character in _CHARACTERS


def _stand_in(character: str) -> str:
    """A letter without its accent, or else a question mark."""
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return bare if bare.isalnum() or unicodedata.combining(character) else "?"


def _translate(piece: re.Match[str], name: str, position: Position) -> str:
    if piece["joins"] is not None:
        return "\\"
    if piece["escape"]:
        return _ESCAPES[piece["escape"].lower()]
    if piece["decimal"] is None and piece["code"] is None:
        return _CHARACTERS[piece[0]]
    codes = [int(piece["decimal"])] if piece["decimal"] else _braced_codes(piece["code"].lower())
    if not codes or max(codes) > 0xFF:
        problem = f"{printable(piece[0][:20])} is not a character code from 0 to 255, nor a colour control"
        raise ListingError.at(name, position, problem)
    return "".join(chr(RAW + code) for code in codes)


def _braced_codes(text: str) -> list[int]:
    if number := _C_NUMBER.fullmatch(text):
        return [int(text, 16 if number["hexadecimal"] else 8 if number["octal"] else 10)]
    controls, codes = _CONTROL.findall(text), []
    for control in controls:
        codes.append(_FIRST_CONTROL + _CONTROL_LETTERS.index(control[0]))
        codes += map(int, _VIDEO.get(control[1:], control[1:]).split(","))
    return codes if "".join(controls) == text else []
