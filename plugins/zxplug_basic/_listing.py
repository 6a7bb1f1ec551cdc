"""A program's bytes as a listing that loads back as the same program."""

import re
from collections.abc import Iterator

from zxplug_basic._charset import (
    BLOCK_DRAWINGS,
    COPYRIGHT,
    ENTER,
    FIRST_BLOCK,
    FIRST_UDG,
    KEYWORDS,
    KEYWORDS_128,
    NUMBER_MARK,
    NUMBER_SIZE,
    PARAMETER_COUNTS,
    TOKENS,
    UDG_LETTERS,
)
from zxplug_basic._numbers import DECIMAL, agrees
from zxplug_basic._scanner import Names
from zxplug_basic._source import ListingError, source_lines
from zxplug_basic._tokenise import tokenise_line

_QUOTE = ord('"')
_LINE_HEADER_SIZE = 4
_FIRST_VARIABLE_BYTE = 0x40  # no line's number starts this high
_NO_SPACE_AFTER = ("RND", "INKEY$", "PI", "<=", ">=", "<>", "OPEN #", "CLOSE #")
_SPACE_BEFORE = ("OR", "AND", *KEYWORDS_128, *(KEYWORDS[token] for token in range(TOKENS["LINE"], 0x100)))
_LAST_NUMBER = re.compile(rf"(?<![A-Za-z0-9.]){DECIMAL}$".encode())
_LAST_BINARY = re.compile(bytes([TOKENS["BIN"]]) + rb"([ 0-9A-Fa-fXx]*)$")
_LONGEST_NUMBER = 100
_PARAMETER = re.compile(rb"[A-Za-z] *\$?$")


def _escape(code: int) -> str:
    return f"\\{{{code}}}"


_SPELLINGS = (
    {code: _escape(code) for code in range(0x100)}
    | {code: chr(code) for code in range(0x20, 0x7F)}
    | {ord("\\"): "\\\\", ord("`"): "£", COPYRIGHT: "©"}
    | {FIRST_BLOCK + bits: f"\\{drawing}" for bits, drawing in enumerate(BLOCK_DRAWINGS)}
    | {FIRST_UDG + index: f"\\{letter}" for index, letter in enumerate(UDG_LETTERS)}
)


def split_lines(code: bytes) -> Iterator[tuple[int, bytes]]:
    """Each line's number and its bytes up to ENTER, until the variables or the end."""
    start = 0
    while start + _LINE_HEADER_SIZE <= len(code) and code[start] < _FIRST_VARIABLE_BYTE:
        body = start + _LINE_HEADER_SIZE
        end = body + int.from_bytes(code[start + 2 : body], "little")
        yield int.from_bytes(code[start : start + 2], "big"), code[body:end].removesuffix(bytes([ENTER]))
        start = end


def list_program(code: bytes) -> str:
    """A line that the editor could not have made is given byte by byte, under a comment that shows it."""
    lines = list(split_lines(code))
    texts = [_spell(body) for _, body in lines]
    readable = {index: next(source_lines(f"0 {text}", "")) for index, text in enumerate(texts)}
    # Spelling a line out hides the names that it gives values to, which can change how others are read.
    names = None
    while names != (names := Names.assigned_in(readable.values())):
        for index, line in list(readable.items()):
            try:
                faithful = _essence(tokenise_line(line, names)[1]) == _essence(lines[index][1])
            except ListingError:
                faithful = False
            if not faithful:
                del readable[index]
    rows = []
    for index, (number, body) in enumerate(lines):
        if index in readable:
            rows.append(f"{number} {texts[index]}\n" if texts[index] else f"{number}\n")
        else:
            rows.append(f"# {number} {texts[index]}\n{number} {''.join(map(_escape, body))}\n")
    return "".join(rows)


def _spell(body: bytes) -> str:
    """The line spaced as LIST spaces it."""
    words: list[str] = []
    for piece in _pieces(body):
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
    return [piece for piece in _pieces(body) if piece != " "]


def _pieces(body: bytes) -> Iterator[int | str]:
    """Tokens as their codes; all else as the text that stands for it."""
    index, in_parameters = 0, False
    while index < len(body):
        code, end = body[index], index + 1
        in_parameters = code == TOKENS["DEF FN"] or (in_parameters and code != ord(")"))
        if code == _QUOTE:
            end = body.find(_QUOTE, end) + 1 or len(body)
            yield _text(body[index:end])
        elif code == NUMBER_MARK:
            end += NUMBER_SIZE
            before = body[max(index - _LONGEST_NUMBER, 0) : index].rstrip(b" ")
            if not _is_implied(before, body[index + 1 : end], in_parameters):
                yield "".join(map(_escape, body[index:end]))
        elif code in PARAMETER_COUNTS:
            end += PARAMETER_COUNTS[code]
            yield "".join(map(_escape, body[index:end]))
        elif code in KEYWORDS:
            yield code
            if code == TOKENS["REM"] and end < len(body):
                remark = _text(body[end:])
                yield remark[:-1] + _escape(body[-1]) if body.endswith(b" ") else remark
                return
        else:
            yield _SPELLINGS[code]
        index = end


def _text(codes: bytes) -> str:
    spelt, parameters = [], 0
    for code in codes:
        spelt.append(_escape(code) if parameters and code != _QUOTE else _SPELLINGS[code])
        parameters = parameters - 1 if parameters else PARAMETER_COUNTS.get(code, 0)
    return "".join(spelt)


def _is_implied(before: bytes, hidden: bytes, in_parameters: bool) -> bool:
    """Whether entering the text `before` would put these five bytes there, or ones as good."""
    if len(hidden) < NUMBER_SIZE:
        return False
    if in_parameters:  # DEF FN's slot holds the last argument, which is of no account
        return _PARAMETER.search(before) is not None
    if binary := _LAST_BINARY.search(before):
        return agrees(binary[1].decode().strip(), hidden, binary=True)
    decimal = _LAST_NUMBER.search(before)
    return decimal is not None and agrees(decimal[0].decode(), hidden, binary=False)
