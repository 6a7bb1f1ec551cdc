"""Between the Spectrum's character codes and text."""

import string

import zxplug_charset

_SPACE = 0x20

# ^ stays as in ASCII, and the user-defined graphics are the letters that they start as.
CHARACTERS = dict(
    enumerate(zxplug_charset.CHARACTERS.replace("↑", "^") + string.ascii_uppercase[:21], _SPACE)
)
_CODES = {character: code for code, character in reversed(CHARACTERS.items())} | {"↑": 0x5E, "\t": _SPACE}


def encode(text: str) -> bytes:
    """A character that the Spectrum lacks becomes a question mark."""
    return bytes(_CODES.get(character, ord("?")) for character in text)
