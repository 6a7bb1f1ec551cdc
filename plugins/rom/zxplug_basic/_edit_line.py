"""Keywords that were spelled out in the 48K editor, turned into the tokens that it expects."""

import re

from zxplug_basic._charset import TOKENS
from zxplug_basic._dialect import Dialect
from zxplug_basic._grammar import Parser
from zxplug_basic._program import Program, split_lines
from zxplug_basic._scanner import Names, Scanner
from zxplug_basic._source import RAW, ListingError, SourceLine
from zxplug_basic._variables import stored_variables

_LINE_NUMBER = re.compile(rb"[ 0-9]*")
_NOT_NAMES = re.compile(rb'"[^"]*"|\x0e.{5}|\xea.*', re.DOTALL)  # strings, hidden numbers, REM
_NAME = re.compile(rb"[A-Za-z][A-Za-z0-9]*")

_Found = tuple[int, int, bytes]  # start, end, and what goes there


class _Finder(Scanner):
    """Notes where the keywords are, so that all else can stay exactly as it was typed."""

    def __init__(self, line: SourceLine, start: int, names: Names, packed: bool) -> None:
        super().__init__(line, start, names, packed)
        self.found: list[_Found] = []

    def take_keyword(self, *keywords: str, or_name: bool = False) -> str | None:
        match = self._keyword_at(self.index, keywords, self._packed)
        keyword = super().take_keyword(*keywords, or_name=or_name)
        if keyword and match and len(match[0]) > 1:
            self.found.append((match.start(), match.end(), bytes([TOKENS[keyword]])))
        return keyword

    def take_string(self, evaluated: bool) -> bool:
        start, length = self.index, len(self.stored)
        taken = super().take_string(evaluated)
        string = bytes(self.stored[length : self.stored.rfind(b'"') + 1])
        end = self._text.rfind('"', start, self.index) + 1
        if taken and len(string) < end - start:  # VAL's, with keywords in it
            self.found.append((start, end, string))
        return taken


def tokenise_typed(program: Program, line: bytes, answer: bool, dialect: Dialect) -> bytes:
    if answer:
        if line.strip().upper() == b"STOP":
            return bytes([TOKENS["STOP"]])
        return tokenise_typed(program, bytes([TOKENS["PRINT"]]) + line, False, dialect)[1:]
    result, done = bytearray(), 0
    for start, end, tokens in _keywords(program, line, dialect):
        # The editor prints its own spaces round a keyword.
        result += line[done:start].rstrip(b" ") + tokens
        spaces = len(line) - end - len(line[end:].lstrip(b" "))
        done = end + (min(spaces, 1) if tokens[0] == TOKENS["REM"] else spaces)
    return bytes(result) + line[done:]


def as_text(line: bytes) -> str:
    """The editor's bytes as the text of a `SourceLine`."""
    return "".join(chr(code if 0x20 <= code < 0x80 else RAW + code) for code in line)


def known_names(program: Program) -> set[str]:
    """The names in the program's lines and variables. None of them is taken for a keyword."""
    code = b" ".join(_NOT_NAMES.sub(b" ", body) for _, body in split_lines(program.code))
    variables = (name for _, name, _ in stored_variables(program.variables))
    return {name.decode() for name in _NAME.findall(code)}.union(variables)


def _keywords(program: Program, line: bytes, dialect: Dialect) -> list[_Found]:
    """Find the keywords. In a faulty line, find those before the fault, so that the ROM will point at it."""
    text = as_text(line)
    source = SourceLine("", text, [(1, column) for column in range(len(text) + 1)])
    # To find what this line assigns, spell out its tokens and give it a line number.
    words = {RAW + TOKENS[word]: f" {word} " for word in ("LET", "READ", "INPUT", "THEN", "REM")}
    spelled_out = SourceLine("", f"0{text.translate(words).lstrip(' 0123456789')}", [])
    names = Names.assigned_in([spelled_out], known_names(program), dialect)

    head = _LINE_NUMBER.match(line)
    assert head  # it matches nothing, at worst
    spaced, packed = (_Finder(source, head.end(), names, packed) for packed in (False, True))
    for finder in (spaced, packed):
        try:
            Parser(finder).line()
        except ListingError:
            continue
        return finder.found
    return spaced.found
