"""The statement loops that are run natively: the BASIC ROM's, and the copy in a 128K's or +3's other ROM."""

import functools
import re
from collections.abc import Mapping

import attrs

import zxplug
from zxplug_basic_accel import _names as names
from zxplug_basic_accel._editors import EDITORS, Editor
from zxplug_basic_accel._footprints import DETOURS
from zxplug_memory import rom_image

_NATIVE_STATEMENTS = (
    *(names.TK_LET, names.TK_IF, names.TK_FOR, names.TK_NEXT, names.TK_GO_TO, names.TK_GO_SUB),
    *(names.TK_RETURN, names.TK_READ, names.TK_DATA, names.TK_RESTORE, names.TK_DIM, names.TK_POKE),
    *(names.TK_REM, names.TK_DEF_FN, names.TK_RANDOMIZE, names.TK_PRINT, names.TK_CLS, names.TK_PLOT),
    *(names.TK_DRAW, names.TK_CIRCLE, *range(names.TK_INK, names.TK_OVER + 1)),
)
_LAST_CLASSES = frozenset({0x00, 0x02, 0x03, 0x05, 0x07, 0x0C, 0x0D, 0x0E})  # these end a statement's syntax
_SYNTAX_TABLE = 0x1A48
_STMT_R_1 = slice(0x1B7D, 0x1B80)
_END_OF_RETURN = 0x1E79


@attrs.frozen
class Dialect:
    """What the interpreter must know about one statement loop."""

    places: Mapping[int, int]  # its addresses for STMT-L-1, STMT-RET, LINE-END and RETURN's last RET
    t_addr: Mapping[int, int]  # by token, what each native statement leaves in T-ADDR
    detours: Mapping[int, str]  # the BASIC ROM's additions for 128 BASIC; none in the 48K's
    editor: Editor | None = None
    swap: bytes = b""  # the editor's paging code, as it should be in RAM


def basic_dialect(image: bytes) -> Dialect:
    places = {place: place for place in (names.STMT_L_1, names.STMT_RET, names.LINE_END)}
    detours = DETOURS.get(image[_STMT_R_1].hex(" ").upper(), {})
    return Dialect(places | {names.RETURN: _END_OF_RETURN}, _t_addr(image, _SYNTAX_TABLE), detours)


def editor_dialect(image: bytes, basic: Dialect) -> Dialect | None:
    """The dialect of an editor ROM that calls on the BASIC ROM of `basic`; None for any other ROM."""
    if (name := _editor_name(image)) is None:
        return None
    editor = EDITORS[name]
    return Dialect(
        {place: address + editor.shift for place, address in editor.places.items()},
        _t_addr(rom_image(name, original=True), editor.syntax_table + editor.shift),
        basic.detours,
        editor,
        rom_image(editor.swap_rom, original=True)[editor.swap],
    )


def editor_patches(image: bytes) -> tuple[range, ...] | None:
    """The runs of addresses at which an editor ROM differs from the original; None for any other ROM."""
    if (name := _editor_name(image)) is None:
        return None
    difference = int.from_bytes(image) ^ int.from_bytes(rom_image(name, original=True))
    return tuple(range(*run.span()) for run in re.finditer(rb"[^\0]+", difference.to_bytes(len(image))))


@functools.lru_cache(maxsize=4)
def _editor_name(image: bytes) -> str | None:
    for name, editor in EDITORS.items():
        loop = slice(*(editor.places[place] + editor.shift for place in (names.STMT_L_1, names.STMT_RET)))
        try:
            if image[loop] == rom_image(name, original=True)[loop]:
                return name
        except zxplug.Error:  # that ROM is not installed
            continue
    return None


def _t_addr(image: bytes, table: int) -> dict[int, int]:
    """Where the ROM stops reading its syntax table, for each native statement."""
    ends = {}
    for token in _NATIVE_STATEMENTS:
        entry = table + token - names.TK_DEF_FN
        start = entry + image[entry]
        ends[token] = next((at for at in range(start, start + 8) if image[at] in _LAST_CLASSES), start) + 1
    return ends
