"""Between the Spectrum's character codes and text."""

import re
import string

_SPACE = 0x20
_FIRST_TOKEN = 0xA5
_LAST_OPERATOR = 0xCC  # RND up to TO can appear in an expression
_STOP = 0xE2

# ASCII but for two signs, the block graphics, and the user-defined graphics as the letters they start as.
CHARACTERS = dict(
    enumerate(
        bytes(range(_SPACE, 0x7F)).decode().replace("`", "£")
        + "© ▝▘▀▗▐▚▜▖▞▌▛▄▟▙█"
        + string.ascii_uppercase[:21],
        start=_SPACE,
    )
)
_CODES = {character: code for code, character in reversed(CHARACTERS.items())} | {"↑": 0x5E, "\t": _SPACE}


def encode(text: str) -> bytes:
    """A character that the Spectrum lacks becomes a question mark."""
    return bytes(_CODES.get(character, ord("?")) for character in text)


def encode_expression(text: str, token_table: bytes) -> bytes:
    """`text` with its keywords as tokens. In the ROM's table, bit 7 marks the last letter of each."""
    words = re.findall(rb"[\0-\x7f]*[\x80-\xff]", token_table)[1:]
    tokens = {
        bytes(letter & 0x7F for letter in word): bytes([code])
        for code, word in enumerate(words, _FIRST_TOKEN)
        if code <= _LAST_OPERATOR or code == _STOP
    }
    pieces = re.findall(rb'"[^"]*"?|[A-Za-z]+\$?|<[=>]|>=|.', encode(text), re.DOTALL)
    return b"".join(tokens.get(piece.upper(), piece) for piece in pieces)
