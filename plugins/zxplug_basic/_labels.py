"""Listings with no line numbers, as for `zmakebas -l`: `@name:` marks a line, and `@name` is its number."""

import re

from zxplug import printable, suggest
from zxplug_basic._source import STRING_OR_REMARK, SourceLine

_FIRST_NUMBER, _STEP = 10, 2

_NUMBERED = re.compile(r" *[0-9]")
_DEFINITION = re.compile(r" *(?:@(?P<label>[^ :]+): *)?")
_REFERENCE = re.compile(r'@[^ :"]+')
_PLAIN_REFERENCE = re.compile(r"@\w*")  # where a sign follows at once, as in RESTORE @levels+2*n
_TEXT_OR_REFERENCE = re.compile(rf"{STRING_OR_REMARK}|(?P<reference>{_REFERENCE.pattern})", re.IGNORECASE)


def with_numbers(lines: list[SourceLine]) -> list[SourceLine]:
    """The lines as they are if any has a number; if none has, numbered and with their labels replaced."""
    if any(_NUMBERED.match(line.text) for line in lines):
        return lines
    labels: dict[str, str] = {}
    numbered: list[SourceLine] = []
    for line in lines:
        number = str(_FIRST_NUMBER + _STEP * len(numbered))
        head = _DEFINITION.match(line.text)
        assert head  # it matches nothing, at worst
        if head["label"]:
            label = f"@{head['label']}"
            if label in labels:
                raise line.error(head.start("label") - 1, f"the label {_shown(label)} is already defined")
            labels[label] = number
        if head.end() < len(line.text):  # a label alone belongs to the next line
            numbered.append(line.replacing([(0, head.end(), number)]))
    return [line.replacing(_references(line, labels)) for line in numbered]


def _references(line: SourceLine, labels: dict[str, str]) -> list[tuple[int, int, str]]:
    """In strings and remarks, what is not a label is left alone."""
    found = []
    for piece in _TEXT_OR_REFERENCE.finditer(line.text):
        for whole in _REFERENCE.finditer(line.text, *piece.span()):
            plain = piece["reference"] and whole[0] not in labels
            for use in _PLAIN_REFERENCE.finditer(line.text, *whole.span()) if plain else [whole]:
                if use[0] in labels:
                    found.append((*use.span(), labels[use[0]]))
                elif plain:
                    advice = suggest(use[0], labels) if labels else ""
                    raise line.error(use.start(), f"there is no label {_shown(use[0])}{advice}")
    return found


def _shown(label: str) -> str:
    return printable(label[:30])
