"""A program's bytes as a listing that loads back as the same program."""

import itertools
import re
from collections.abc import Callable, Iterator

from zxplug_basic._charset import KEYWORDS, KEYWORDS_128, NUMBER_MARK, NUMBER_SIZE, TOKENS
from zxplug_basic._dialect import STANDARD, Dialect
from zxplug_basic._expressions import VALUE_TOKENS, with_tokens
from zxplug_basic._header import write_header
from zxplug_basic._numbers import DECIMAL, HEXADECIMAL, agrees
from zxplug_basic._program import LAST_LINE, Program, holds_only_lines, split_lines, store_line, stored_lines
from zxplug_basic._scanner import Names
from zxplug_basic._source import ListingError, encode, source_lines
from zxplug_basic._spelling import SPELLINGS, escape, quoted, spell_text
from zxplug_basic._tokenise import tokenise_line
from zxplug_basic._variables import number_names
from zxplug_charset import PARAMETER_COUNTS
from zxplug_display import Text

_QUOTE = ord('"')
_EVALUATORS = (TOKENS["VAL"], TOKENS["VAL$"])
_NO_SPACE_AFTER = ("RND", "INKEY$", "PI", "<=", ">=", "<>", "OPEN #", "CLOSE #")
_SPACE_BEFORE = ("OR", "AND", *KEYWORDS_128, *(KEYWORDS[token] for token in range(TOKENS["LINE"], 0x100)))
_LAST_NUMBER = re.compile(rf"(?<![A-Za-z0-9.])(?:{HEXADECIMAL}|{DECIMAL})$".encode())
_LAST_BINARY = re.compile(bytes([TOKENS["BIN"]]) + rb"([ 0-9A-Fa-fXx]*)$")
_LONGEST_NUMBER = 100
_PARAMETER = re.compile(rb"[A-Za-z] *\$?$")


def list_all(program: Program, dialect: Dialect = STANDARD) -> str:
    return Text(write_header(program) + list_program(program.code, program.variables, dialect))


def list_program(code: bytes, variables: bytes = b"", dialect: Dialect = STANDARD) -> str:
    """List the lines. One that the editor would refuse is given byte by byte, under a comment."""
    lines = list(split_lines(code))
    texts = [_spell(body) for _, body in lines]
    readable = {index: next(source_lines(f"0 {text}", "")) for index, text in enumerate(texts)}
    # Spelling a line out hides the names that it gives values to, which can change how others are read.
    names, saved = None, number_names(variables)
    while names != (names := Names.assigned_in(readable.values(), saved, dialect)):
        for index, line in list(readable.items()):
            try:
                faithful = _essence(tokenise_line(line, names, LAST_LINE)[1]) == _essence(lines[index][1])
            except ListingError:
                faithful = False
            if not faithful:
                del readable[index]
    rows = []
    stored = [line for _, line in stored_lines(code)]
    for index, (number, body) in enumerate(lines):
        if stored[index] != store_line(number, body):  # its length is false, or it has no ENTER
            rows.append(f"# {number} {texts[index]}\nBytes {quoted(stored[index])}\n")
        elif index in readable:
            rows.append(f"{number} {texts[index]}\n" if texts[index] else f"{number}\n")
        else:
            rows.append(f"# {number} {texts[index]}\n{number} {''.join(map(escape, body))}\n")
    if rest := code[sum(map(len, stored)) :]:
        rows.append(f"Bytes {quoted(rest)}\n")
    return Text("Verbatim\n" * (not _could_be_typed(code)) + "".join(rows))


def _could_be_typed(code: bytes) -> bool:
    """Whether entering its lines would lay them out the same."""
    numbers = [number for number, _ in stored_lines(code)]
    in_order = all(first < second or first == second == 0 for first, second in itertools.pairwise(numbers))
    return in_order and max(numbers, default=0) <= LAST_LINE and holds_only_lines(code)


def _spell(body: bytes) -> str:
    """The line spaced as LIST spaces it."""
    words: list[str] = []
    for piece in _pieces(body, _spell_evaluated):
        spaced = not words or words[-1].endswith(" ")
        if isinstance(piece, int):
            keyword = KEYWORDS[piece]
            before = not spaced and (
                keyword in _SPACE_BEFORE or (keyword[0].isalpha() and words[-1].isalnum())
            )
            words.append(" " * before + keyword + " " * (keyword not in _NO_SPACE_AFTER))
        elif piece != " " or not spaced:
            words.append(piece)
    if words and words[-1].removesuffix(" ") in ("", *TOKENS, *(f" {keyword}" for keyword in TOKENS)):
        words[-1] = words[-1].removesuffix(" ")
    return "".join(words)


def _essence(body: bytes) -> list[int | str]:
    """The line without the parts that make no difference when it runs."""
    return [piece for piece in _pieces(body, spell_text) if piece != " "]


def _pieces(body: bytes, spell_evaluated: Callable[[bytes], str]) -> Iterator[int | str]:
    """Split a line into tokens, given as their codes, and the text that stands for everything else."""
    index, in_parameters = 0, False
    while index < len(body):
        code, end = body[index], index + 1
        in_parameters = code == TOKENS["DEF FN"] or (in_parameters and code != ord(")"))
        if code == _QUOTE:
            end = body.find(_QUOTE, end) + 1 or len(body)
            evaluated = index and body[index - 1] in _EVALUATORS and body[end : end + 1] not in (b'"', b"(")
            yield (spell_evaluated if evaluated else spell_text)(body[index:end])
        elif code == NUMBER_MARK:
            end += NUMBER_SIZE
            before = body[max(index - _LONGEST_NUMBER, 0) : index].rstrip(b" ")
            if not _is_implied(before, body[index + 1 : end], in_parameters):
                yield "".join(map(escape, body[index:end]))
        elif code in PARAMETER_COUNTS:
            end += PARAMETER_COUNTS[code]
            yield "".join(map(escape, body[index:end]))
        elif code in KEYWORDS:
            yield code
            if code == TOKENS["REM"] and end < len(body):
                remark = spell_text(body[end:])
                yield remark[:-1] + escape(body[-1]) if body.endswith(b" ") else remark
                return
        else:
            yield SPELLINGS[code]
        index = end


def _spell_evaluated(string: bytes) -> str:
    """VAL's string, with words for its tokens where they would become the same tokens again."""
    inside = string[1:-1]
    if string.count(_QUOTE) == 2 and all(0x20 <= code < 0x7F or code in VALUE_TOKENS for code in inside):
        words = "".join(
            _spaced(KEYWORDS[code]) if code in VALUE_TOKENS else chr(code) for code in inside
        ).strip()
        if encode(with_tokens(words)) == inside:
            return quoted(words.encode())
    return spell_text(string)


def _spaced(keyword: str) -> str:
    return " " * (keyword in _SPACE_BEFORE) + keyword + " " * (keyword not in _NO_SPACE_AFTER)


def _is_implied(before: bytes, hidden: bytes, in_parameters: bool) -> bool:
    """Whether entering the text `before` would put these five bytes there, or ones as good."""
    if len(hidden) < NUMBER_SIZE:
        return False
    if in_parameters:  # DEF FN's slot holds the last call's argument, which does not matter
        return _PARAMETER.search(before) is not None
    if binary := _LAST_BINARY.search(before):
        return agrees(binary[1].decode().strip(), hidden, binary=True)
    decimal = _LAST_NUMBER.search(before)
    return decimal is not None and agrees(decimal[0].decode(), hidden, binary=False)
