"""Lines with no numbers, as for `zmakebas -l`: `@name:` marks a line, and `@name` is its number."""

import itertools
import re

from zxplug import printable, suggest
from zxplug_basic._source import STRING_OR_REMARK, SourceLine

_FIRST_NUMBER, _STEP = 10, 2

_HEAD = re.compile(r" *+(?:@(?P<before>[^ :]+): *+)?(?P<number>[0-9]*+) *+(?:@(?P<after>[^ :]+): *+)?")
_REFERENCE = re.compile(r'@[^ :"]+')
_PLAIN_REFERENCE = re.compile(r"@\w*")  # where a sign follows at once, as in RESTORE @levels+2*n
_TEXT_OR_REFERENCE = re.compile(rf"{STRING_OR_REMARK}|(?P<reference>{_REFERENCE.pattern})", re.IGNORECASE)


def with_numbers(lines: list[SourceLine]) -> tuple[list[SourceLine], dict[str, str]]:
    """The lines numbered and with their labels replaced, and each label's number.

    Among numbered lines and no labels, a line with no number is a mistake, and is left as it is.
    """
    heads = [(line, head) for line in lines if (head := _HEAD.match(line.text))]  # it always matches
    if any(head["number"] for _, head in heads) and not any(
        head["before"] or head["after"] for _, head in heads
    ):
        return lines, {}
    stored = [(line, head) for line, head in heads if head["number"] or head.end() < len(line.text)]
    numbers = _numbers(stored)
    labels: dict[str, str] = {}
    numbered: list[SourceLine] = []
    for line, head in heads:
        number = str(numbers[len(numbered)])  # a label alone belongs to the next line
        for place in ("before", "after"):
            if head[place]:
                label = f"@{head[place]}"
                if label in labels:
                    raise line.error(head.start(place) - 1, f"the label {_shown(label)} is already defined")
                labels[label] = number
        if head["number"] or head.end() < len(line.text):
            numbered.append(line.replacing([(0, head.end(), f"{number} ")]))
    return [line.replacing(_references(line, labels)) for line in numbered], labels


def line_of(label: str, labels: dict[str, str], line: SourceLine, index: int) -> str:
    if label not in labels:
        raise line.error(
            index, f"there is no label {_shown(label)}{suggest(label, labels) if labels else ''}"
        )
    return labels[label]


def _numbers(lines: list[tuple[SourceLine, re.Match[str]]]) -> list[int]:
    """A number for each line, and one for the end. A line with none follows the line before it."""
    numbers: list[int] = []
    for given, group in itertools.groupby(lines, key=lambda pair: bool(pair[1]["number"])):
        run = list(group)
        if given:
            numbers += [_given(head) for _, head in run]
            continue
        following = len(numbers) + len(run)
        limit = _given(lines[following][1]) if following < len(lines) else None
        first, step = numbers[-1] + _STEP if numbers else _FIRST_NUMBER, _STEP
        if limit is not None and first + step * (len(run) - 1) >= limit:
            first, step = numbers[-1] + 1 if numbers else 1, 1
            if first + len(run) > limit:
                raise run[0][0].error(0, f"there are not enough free numbers from here to line {limit}")
        numbers += range(first, first + step * len(run), step)
    return [*numbers, numbers[-1] + _STEP if numbers else _FIRST_NUMBER]


def _given(head: re.Match[str]) -> int:
    return int(head["number"].lstrip("0")[:6] or 0)


def _references(line: SourceLine, labels: dict[str, str]) -> list[tuple[int, int, str]]:
    """Where labels are used, and their numbers. In a string or remark, an unknown @word is left alone."""
    found = []
    for piece in _TEXT_OR_REFERENCE.finditer(line.text):
        for whole in _REFERENCE.finditer(line.text, *piece.span()):
            plain = piece["reference"] and whole[0] not in labels
            for use in _PLAIN_REFERENCE.finditer(line.text, *whole.span()) if plain else [whole]:
                if plain or use[0] in labels:
                    found.append((*use.span(), line_of(use[0], labels, line, use.start())))
    return found


def _shown(label: str) -> str:
    return printable(label[:30])
