"""Just enough reading of a BASIC program to know which commands it gives."""

import re
from collections.abc import Iterator

SPECTRUM, PLAY, USR, CAT, ERASE, MERGE, VERIFY = 0xA3, 0xA4, 0xC0, 0xCF, 0xD2, 0xD5, 0xD6
REM, LOAD, POKE, SAVE = 0xEA, 0xEF, 0xF4, 0xF8

_FIRST_COMMAND = 0xCE
_LAST_LINE = 9999
_STRING_OR_NUMBER = re.compile(rb'("[^"]*")|\x0e.{5}|[\x10-\x15].|[\x16\x17]..| ', re.DOTALL)
_SEPARATOR = re.compile(rb"[:\xcb]")  # a colon or THEN


def statements(program: bytes) -> Iterator[bytes]:
    """Each statement, with strings emptied and with no spaces, colour codes or hidden forms of numbers.

    Loaders keep machine code in a REM or after their last line, so it stops wherever that may have begun.
    """
    at = 0
    while at + 4 < len(program) and int.from_bytes(program[at : at + 2]) <= _LAST_LINE:
        end = at + 4 + int.from_bytes(program[at + 2 : at + 4], "little")
        line = _STRING_OR_NUMBER.sub(_plain, program[at + 4 : end]).partition(b"\r")[0]
        for statement in filter(None, _SEPARATOR.split(line)):
            if statement[0] == REM:
                break
            if statement[0] < _FIRST_COMMAND and statement[0] not in (SPECTRUM, PLAY):
                return
            yield statement
        at = end


def _plain(found: re.Match[bytes]) -> bytes:
    string = found[1] or b""
    return string if not string or string[1:-1].isdigit() else b'""'  # digits stay, for VAL "23388"
