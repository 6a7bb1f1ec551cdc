"""Character codes as a listing writes them."""

from zxplug_basic._charset import (
    BLOCK_DRAWINGS,
    COPYRIGHT,
    FIRST_BLOCK,
    FIRST_UDG,
    UDG_LETTERS,
)
from zxplug_charset import PARAMETER_COUNTS


def escape(code: int) -> str:
    return f"\\{{{code}}}"


SPELLINGS = (
    {code: escape(code) for code in range(0x100)}
    | {code: chr(code) for code in range(0x20, 0x7F)}
    | {ord("\\"): "\\\\", ord("`"): "£", COPYRIGHT: "©"}
    | {FIRST_BLOCK + bits: f"\\{drawing}" for bits, drawing in enumerate(BLOCK_DRAWINGS)}
    | {FIRST_UDG + index: f"\\{letter}" for index, letter in enumerate(UDG_LETTERS)}
)


def spell_text(codes: bytes) -> str:
    """The inside of a string or a remark, as a listing gives it."""
    spelt, parameters = [], 0
    for code in codes:
        spelt.append(escape(code) if parameters and code != ord('"') else SPELLINGS[code])
        parameters = parameters - 1 if parameters else PARAMETER_COUNTS.get(code, 0)
    return "".join(spelt)


def quoted(codes: bytes) -> str:
    return f'"{spell_text(codes)}"'
