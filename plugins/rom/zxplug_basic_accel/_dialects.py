"""The statement loops that are run natively: the BASIC ROM's, and the 128K editor ROM's copy."""

import functools
import re
from collections.abc import Mapping

import attrs

import zxplug
from zxplug_basic_accel import _names as names
from zxplug_memory import rom_image

_NATIVE_STATEMENTS = (
    *(names.TK_LET, names.TK_IF, names.TK_FOR, names.TK_NEXT, names.TK_GO_TO, names.TK_GO_SUB),
    *(names.TK_RETURN, names.TK_READ, names.TK_DATA, names.TK_RESTORE, names.TK_DIM, names.TK_POKE),
    *(names.TK_REM, names.TK_DEF_FN, names.TK_RANDOMIZE, names.TK_PRINT, names.TK_CLS, names.TK_PLOT),
    *(names.TK_DRAW, names.TK_CIRCLE, *range(names.TK_INK, names.TK_OVER + 1)),
)
_LAST_CLASSES = frozenset({0x00, 0x02, 0x03, 0x05, 0x07, 0x0C, 0x0D, 0x0E})  # these end a statement's syntax
_SYNTAX_TABLE = 0x1A48
_STMT_R_1 = 0x1B7D
_END_OF_RETURN = 0x1E79
_CALL = 0xCD

# The editor ROM. That of the +2 has the same code, further on.
_SHIFTS = {"zx128-0": 0, "plus2-0": 0x1F}
_EDITOR_SYNTAX_TABLE = 0x16DC
_EDITOR_PLACES = {
    names.STMT_L_1: 0x17C1,
    names.STMT_RET: 0x1821,
    names.LINE_END: 0x1863,
    names.RETURN: 0x1A85,
}
_EDITOR_AFTER_TEST_ZERO = 0x197B
_SWAP_AND_YOUNGER = slice(0x006B, 0x0088)  # which it copies to RAM


@attrs.frozen
class Dialect:
    places: Mapping[int, int]  # the loop's addresses for STMT-L-1, STMT-RET, LINE-END and RETURN's last RET
    t_addr: Mapping[int, int]  # by token, what each native statement leaves in T-ADDR
    knows_128_basic: bool
    swap: bytes = b""
    after_test_zero: int = 0
    shift: int = 0


def basic_dialect(image: bytes) -> Dialect:
    places = {place: place for place in _EDITOR_PLACES} | {names.RETURN: _END_OF_RETURN}
    return Dialect(places, _t_addr(image, _SYNTAX_TABLE), knows_128_basic=image[_STMT_R_1] == _CALL)


def editor_dialect(image: bytes) -> Dialect | None:
    if (name := _editor_name(image)) is None:
        return None
    original, shift = rom_image(name, original=True), _SHIFTS[name]
    return Dialect(
        {place: address + shift for place, address in _EDITOR_PLACES.items()},
        _t_addr(original, _EDITOR_SYNTAX_TABLE + shift),
        knows_128_basic=True,
        swap=original[_SWAP_AND_YOUNGER],
        after_test_zero=_EDITOR_AFTER_TEST_ZERO + shift,
        shift=shift,
    )


def editor_patches(image: bytes) -> tuple[range, ...] | None:
    """The runs of addresses at which an editor ROM differs from the original; None for any other ROM."""
    if (name := _editor_name(image)) is None:
        return None
    difference = int.from_bytes(image) ^ int.from_bytes(rom_image(name, original=True))
    return tuple(range(*run.span()) for run in re.finditer(rb"[^\0]+", difference.to_bytes(len(image))))


@functools.lru_cache(maxsize=4)
def _editor_name(image: bytes) -> str | None:
    for name, shift in _SHIFTS.items():
        loop = slice(_EDITOR_PLACES[names.STMT_L_1] + shift, _EDITOR_PLACES[names.STMT_RET] + shift)
        try:
            if image[loop] == rom_image(name, original=True)[loop]:
                return name
        except zxplug.Error:
            continue
    return None


def _t_addr(image: bytes, table: int) -> dict[int, int]:
    ends = {}
    for token in _NATIVE_STATEMENTS:
        entry = table + token - names.TK_DEF_FN
        start = entry + image[entry]
        ends[token] = next((at for at in range(start, start + 8) if image[at] in _LAST_CLASSES), start) + 1
    return ends
