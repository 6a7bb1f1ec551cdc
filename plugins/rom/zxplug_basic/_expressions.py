"""Keywords in text that the ROM evaluates later: the string of VAL.

Such text may be a fragment, so it is taken word by word and not parsed. Its numbers get no hidden bytes.
"""

import re
from collections.abc import Container

from zxplug_basic._charset import KEYWORDS, TOKENS
from zxplug_basic._source import RAW

VALUE_TOKENS = frozenset(
    {*range(TOKENS["RND"], TOKENS["<>"] + 1), TOKENS["TO"]} - {TOKENS["AT"], TOKENS["TAB"]}
)

_LONGEST_FIRST = sorted((KEYWORDS[token] for token in VALUE_TOKENS), key=len, reverse=True)
_KEYWORD = re.compile("|".join(map(re.escape, _LONGEST_FIRST)), re.IGNORECASE)
_PIECE = re.compile(r'"[^"]*"?|(?P<word>[A-Za-z][A-Za-z0-9]{0,254})|.', re.DOTALL)


def with_tokens(text: str, names: Container[str] = ()) -> str:
    """Put tokens in place of keywords and their spaces. `names` are variables, in small letters."""
    pieces: list[str] = []
    index, after_keyword = 0, False
    while piece := _PIECE.match(text, index):
        keyword = _KEYWORD.match(text, index)
        if keyword and _stands_alone(keyword) and (piece["word"] or "").lower() not in names:
            while pieces[-1:] == [" "]:
                pieces.pop()
            pieces.append(chr(RAW + TOKENS[keyword[0].upper()]))
            index, after_keyword = keyword.end(), True
            continue
        after_keyword = after_keyword and piece[0] == " "
        if not after_keyword:
            pieces.append(piece[0])
        index = piece.end()
    return "".join(pieces)


def _stands_alone(keyword: re.Match[str]) -> bool:
    following = keyword.string[keyword.end() : keyword.end() + 1]
    runs_on = keyword[0][-1].isalpha() and following.isalpha()
    return not runs_on or (keyword[0].isupper() and following.islower())
