"""The 40 keys: where they are in the matrix, and what is printed on and around each."""

from collections.abc import Mapping
from types import MappingProxyType

import attrs

CAPS, SYMBOL = "CAPS SHIFT", "SYMBOL SHIFT"
Chord = tuple[str, ...]

# Half-row n answers when address line 8 + n is low; its keys are data bits 0 to 4.
ROWS: tuple[Chord, ...] = (
    (CAPS, "Z", "X", "C", "V"),
    ("A", "S", "D", "F", "G"),
    ("Q", "W", "E", "R", "T"),
    ("1", "2", "3", "4", "5"),
    ("0", "9", "8", "7", "6"),
    ("P", "O", "I", "U", "Y"),
    ("ENTER", "L", "K", "J", "H"),
    ("SPACE", SYMBOL, "M", "N", "B"),
)


@attrs.frozen
class Legends:
    """What a key gives in each mode; "" where nothing is printed."""

    keyword: str  # in K mode, at the start of a statement
    symbol: str  # with SYMBOL SHIFT
    extended: str  # in E mode; on the digits, a colour
    extended_symbol: str  # in E mode with SYMBOL SHIFT
    caps: str = ""  # with CAPS SHIFT


LEGENDS: Mapping[str, Legends] = MappingProxyType(
    {
        "1": Legends("", "!", "BLUE", "DEF FN", "EDIT"),
        "2": Legends("", "@", "RED", "FN", "CAPS LOCK"),
        "3": Legends("", "#", "MAGENTA", "LINE", "TRUE VIDEO"),
        "4": Legends("", "$", "GREEN", "OPEN #", "INV. VIDEO"),
        "5": Legends("", "%", "CYAN", "CLOSE #", "LEFT"),
        "6": Legends("", "&", "YELLOW", "MOVE", "DOWN"),
        "7": Legends("", "'", "WHITE", "ERASE", "UP"),
        "8": Legends("", "(", "", "POINT", "RIGHT"),
        "9": Legends("", ")", "", "CAT", "GRAPHICS"),
        "0": Legends("", "_", "BLACK", "FORMAT", "DELETE"),
        "Q": Legends("PLOT", "<=", "SIN", "ASN"),
        "W": Legends("DRAW", "<>", "COS", "ACS"),
        "E": Legends("REM", ">=", "TAN", "ATN"),
        "R": Legends("RUN", "<", "INT", "VERIFY"),
        "T": Legends("RANDOMIZE", ">", "RND", "MERGE"),
        "Y": Legends("RETURN", "AND", "STR$", "["),
        "U": Legends("IF", "OR", "CHR$", "]"),
        "I": Legends("INPUT", "AT", "CODE", "IN"),
        "O": Legends("POKE", ";", "PEEK", "OUT"),
        "P": Legends("PRINT", '"', "TAB", "©"),
        "A": Legends("NEW", "STOP", "READ", "~"),
        "S": Legends("SAVE", "NOT", "RESTORE", "|"),
        "D": Legends("DIM", "STEP", "DATA", "\\"),
        "F": Legends("FOR", "TO", "SGN", "{"),
        "G": Legends("GO TO", "THEN", "ABS", "}"),
        "H": Legends("GO SUB", "↑", "SQR", "CIRCLE"),
        "J": Legends("LOAD", "-", "VAL", "VAL$"),
        "K": Legends("LIST", "+", "LEN", "SCREEN$"),
        "L": Legends("LET", "=", "USR", "ATTR"),
        "Z": Legends("COPY", ":", "LN", "BEEP"),
        "X": Legends("CLEAR", "£", "EXP", "INK"),
        "C": Legends("CONTINUE", "?", "LPRINT", "PAPER"),
        "V": Legends("CLS", "/", "LLIST", "FLASH"),
        "B": Legends("BORDER", "*", "BIN", "BRIGHT"),
        "N": Legends("NEXT", ",", "INKEY$", "OVER"),
        "M": Legends("PAUSE", ".", "PI", "INVERSE"),
        "SPACE": Legends("", "", "", "", "BREAK"),
    }
)


def _printed() -> dict[str, tuple[Chord, ...]]:
    extend = (CAPS, SYMBOL)
    chords: dict[str, tuple[Chord, ...]] = {}
    for key, legends in LEGENDS.items():
        chords[legends.symbol] = ((SYMBOL, key),)
        chords[legends.extended_symbol] = (extend, (SYMBOL, key))
        if key.isalpha():
            chords[legends.extended] = (extend, (key,))
    del chords[""]
    return chords


_PRINTED = _printed()

# The keys to press together, one chord after another, for each character.
CHARACTERS: Mapping[str, tuple[Chord, ...]] = MappingProxyType(
    {key.lower(): ((key,),) for key in LEGENDS if len(key) == 1}
    | {key: ((CAPS, key),) for key in LEGENDS if len(key) == 1 and key.isalpha()}
    | {sign: chords for sign, chords in _PRINTED.items() if len(sign) == 1}
    | {" ": (("SPACE",),), "\n": (("ENTER",),), "\b": ((CAPS, "0"),), "^": _PRINTED["↑"], "`": _PRINTED["£"]}
)
STATEMENT_KEYWORDS = {legends.keyword: ((key,),) for key, legends in LEGENDS.items() if legends.keyword}
OTHER_KEYWORDS = {word: chords for word, chords in _PRINTED.items() if len(word) > 1}
