"""The text of a listing that may be in a legacy code page."""

import re

from zxplug import decode_text
from zxplug_basic._source import in_character_set
from zxplug_charset import BLOCKS

# The first wins a tie. They disagree on the pound and copyright signs, curly quotes and block graphics.
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp437": "DOS code page 437",
    "cp850": "DOS code page 850",
    "mac_roman": "Mac Roman",
}
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_IN_A_WORD = re.compile(rf"(?<=[A-Za-z])[{BLOCKS[1:]}]|[{BLOCKS[1:]}](?=[a-z])")
# In other code pages these three bytes are letters, which would stand in words.
_PLAINLY_WINDOWS = re.compile(rb"(?<![A-Za-z\x80-\xff])[\xa3\xa9]++(?![A-Za-z\x80-\xff])|(?<![a-z])\xa0")


def listing_text(data: bytes) -> tuple[str, list[str]]:
    """The text, and a warning if the encoding was guessed: a wrong guess can turn a letter into a sign."""
    is_unicode = b"\0" in data or _is_utf8(data)  # UTF-16 and UTF-32 have zeros
    if is_unicode or _PLAINLY_WINDOWS.sub(b"", data).isascii():
        return decode_text(data), []
    readings = {name: data.decode(page, "replace") for page, name in _CODE_PAGES.items()}
    name = min(readings, key=lambda name: _oddities(readings[name]))
    doubt = f"the file is not UTF-8, so it was read as {name}; if a sign is wrong, save it as UTF-8"
    return decode_text(readings[name].encode()), [doubt]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _oddities(text: str) -> int:
    """How many characters suggest that the text was read in the wrong code page."""
    lacking = sum(not in_character_set(character) for character in _BEYOND_ASCII.findall(text))
    return lacking + len(_IN_A_WORD.findall(text))
