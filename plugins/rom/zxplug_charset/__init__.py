"""The Spectrum's characters as text. A library: it has no plugin."""

__all__ = ["BLOCKS", "CHARACTERS", "PARAMETER_COUNTS", "decode", "encode", "readable"]

# Codes 128 to 143. Bits 0 to 3 are the top right, top left, bottom right and bottom left quarters.
BLOCKS = " ▝▘▀▗▐▚▜▖▞▌▛▄▟▙█"

# Codes 32 to 143: ASCII but for three signs, and then the blocks.
CHARACTERS = bytes(range(0x20, 0x80)).decode().translate({0x5E: "↑", 0x60: "£", 0x7F: "©"}) + BLOCKS

# The control codes that own the bytes after them: INK to OVER take one, AT and TAB two.
PARAMETER_COUNTS = dict.fromkeys(range(0x10, 0x16), 1) | {0x16: 2, 0x17: 2}

_READABLE = dict(enumerate(CHARACTERS.replace("↑", "^") + "ABCDEFGHIJKLMNOPQRSTU", 0x20))
_PRIVATE_USE = 0xE000
_LINE_FEED, _ENTER, _EMPTY_BLOCK, _FIRST_UDG = 0x0A, 0x0D, 0x80, 0x90
_DECODED = (
    {code: _READABLE.get(code, chr(code)) for code in range(_FIRST_UDG)}
    | {code: chr(_PRIVATE_USE + code) for code in (_LINE_FEED, _EMPTY_BLOCK, *range(_FIRST_UDG, 0x100))}
    | {_ENTER: "\n"}
)
_CODES = {character: code for code, character in _DECODED.items()} | {"↑": 0x5E, "`": 0x60, "\r": _ENTER}


def decode(codes: bytes) -> str:
    """A BASIC string as text that `encode` turns back into the same codes.

    ENTER is a newline. A code with no sign in Unicode, such as a keyword's, is U+E000 plus that code.
    """
    return codes.decode("latin-1").translate(_DECODED)


def encode(text: str) -> bytes:
    """Text as a BASIC string. A character that the Spectrum lacks becomes a question mark."""
    return bytes(_CODES.get(character, ord("?")) for character in text)


def readable(code: int) -> str:
    """How a printed character looks in a text file. Control codes and keywords give nothing.

    A user-defined graphic is the letter that it starts as.
    """
    return _READABLE.get(code, "")
