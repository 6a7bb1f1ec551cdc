"""Keywords that were spelled out in the 48K editor, turned into the tokens that it expects."""

import re
from collections.abc import Iterator

from zxplug_basic._charset import TOKENS
from zxplug_basic._grammar import Parser
from zxplug_basic._program import Program, split_lines
from zxplug_basic._scanner import Names, Scanner
from zxplug_basic._source import RAW, ListingError, SourceLine

_LINE_NUMBER = re.compile(rb"[ 0-9]*")
_NOT_NAMES = re.compile(rb'"[^"]*"|\x0e.{5}|\xea.*', re.DOTALL)  # strings, hidden numbers, REM
_NAME = re.compile(rb"[A-Za-z][A-Za-z0-9]*")
_LONG_NAME = re.compile(rb".[\x00-\x7f]*.", re.DOTALL)  # its last letter has bit 7 set
_LONG_NUMBER, _FIXED_SIZES = 0b101, {0b011: 6, 0b111: 19}  # a variable's kind is in its top three bits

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


def tokenise_typed(program: Program, line: bytes, answer: bool) -> bytes:
    if answer:
        if line.strip().upper() == b"STOP":
            return bytes([TOKENS["STOP"]])
        return tokenise_typed(program, bytes([TOKENS["PRINT"]]) + line, answer=False)[1:]
    result, done = bytearray(), 0
    for start, end, tokens in _keywords(program, line):  # the editor prints its own spaces round a keyword
        result += line[done:start].rstrip(b" ") + tokens
        spaces = len(line) - end - len(line[end:].lstrip(b" "))
        done = end + (min(spaces, 1) if tokens[0] == TOKENS["REM"] else spaces)
    return bytes(result) + line[done:]


def _keywords(program: Program, line: bytes) -> list[_Found]:
    """Of a faulty line, those before the fault: the ROM will then point at it."""
    text = "".join(chr(code if 0x20 <= code < 0x80 else RAW + code) for code in line)
    source = SourceLine("", text, [(1, column) for column in range(len(text) + 1)])
    # A word that is still letters in the stored program is a name, whatever it looks like.
    code = b" ".join(_NOT_NAMES.sub(b" ", body) for _, body in split_lines(program.code))
    known = {name.decode() for name in _NAME.findall(code)}.union(_long_names(program.variables))
    # Without a line number, a first LET would be missed; and tokens count as their words.
    words = {RAW + TOKENS[word]: f" {word} " for word in ("LET", "READ", "INPUT", "THEN", "REM")}
    known |= Names.assigned_in(
        [SourceLine("", f"0{text.translate(words).lstrip(' 0123456789')}", [])]
    ).as_written
    names = Names(frozenset(known), frozenset(name.lower() for name in known))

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


def _long_names(area: bytes) -> Iterator[str]:
    """Of the variables that exist now: only a number's name can be longer than a letter."""
    index = 0
    while index < len(area):
        kind = area[index] >> 5
        if kind == _LONG_NUMBER and (name := _LONG_NAME.match(area, index)):
            yield chr(name[0][0] & 0x1F | 0x60) + bytes(code & 0x7F for code in name[0][1:]).decode()
            index = name.end() + 5
        else:
            index += _FIXED_SIZES.get(kind) or 3 + int.from_bytes(area[index + 1 : index + 3], "little")
