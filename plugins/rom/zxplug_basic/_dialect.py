"""How one machine's BASIC differs from the standard: the words that plugins add, and its numbers."""

import re
from collections.abc import Callable, Mapping

import attrs

from zxplug import Error
from zxplug_basic._charset import OTHER_SPELLINGS, TOKENS
from zxplug_basic._numbers import encode_decimal

_LONGEST_NAME = 24
_NAME = re.compile(r"\*[A-Z][A-Z0-9]*|[A-Z][A-Z0-9]*\$?")
_KEYWORDS = {keyword.replace(" ", "").rstrip("#$") for keyword in TOKENS}.union(*OTHER_SPELLINGS.values())

Counts = tuple[int, int | None]
"""The fewest and the most arguments. None is no limit."""


@attrs.frozen
class Dialect:
    """`words` has commands as "*DPOKE" and functions as "HYPOT". None accepts every such word."""

    words: Mapping[str, Counts] | None = attrs.field(factory=dict)
    encode_decimal: Callable[[str], bytes | None] = encode_decimal
    refuses_big_numbers: bool = True  # false if the ROM is about to read them, and so will report them

    def counts(self, word: str) -> Counts | None:
        """None for a word that this dialect lacks."""
        if self.words is None:
            return None if conflict(word.upper()) else (0, None)
        return self.words.get(word.upper())


STANDARD = Dialect()
ANY_WORDS = Dialect(None)


def require_new_word(word: str) -> str:
    """`word` in capitals, or an Error if BASIC could not tell it from what it already has."""
    if not isinstance(word, str) or not word.isascii() or not _NAME.fullmatch(word.upper()):
        raise Error(
            f"{word!r} cannot be a name in BASIC: use a letter and then letters and digits,"
            " with a final $ only for a function that gives a string"
        )
    if len(word) > _LONGEST_NAME:
        raise Error(f"the name {word} is longer than the limit of {_LONGEST_NAME} characters")
    if reason := conflict(word.upper()):
        raise Error(f"the name {word} would change the meaning of standard BASIC: {reason}")
    return word.upper()


def conflict(word: str) -> str | None:
    """What standard BASIC would take the word for, if anything."""
    bare = word.strip("*$")
    for letters in re.split("[0-9]+", bare):
        if letters in _KEYWORDS:
            return f"{'' if letters == bare else 'next to a digit, '}{letters} reads as a keyword"
    if len(bare) == 1 and not word.startswith("*"):
        return f"{word}(...) is part of {'a string' if word.endswith('$') else 'an array'}"
    return None
