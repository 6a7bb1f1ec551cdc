"""The symbols that the 128K and +2 add: variables and paging routines in RAM, and the editor ROM's own."""

import functools
from typing import cast

from zxplug_routines._rom48 import rom48, rows
from zxplug_routines._roms import EDITOR_IMAGES
from zxplug_routines._symbols import Kind, Symbol, SymbolTable

# Where the editor ROM restarts the machine. The +2's has these at the same addresses.
EDITOR_RAM_TEST = 0x00C7
EDITOR_NEW = 0x019D


@functools.cache
def rom128(image: str, bank: str) -> SymbolTable:
    """The names that hold when `bank` has the editor ROM `image`."""
    symbols = [
        Symbol(name, int(digits, 16), cast(Kind, kind), int(digits, 16) + int(length))
        for digits, length, name, kind in rows("rom128-variables.tsv")
    ]
    for row in rows("rom128-editor.tsv"):
        address = int(row[EDITOR_IMAGES.index(image)], 16)
        symbols.append(Symbol(row[3], address, "routine", address + int(row[2]), bank=bank))
    return SymbolTable(symbols)


@functools.cache
def copied_routines() -> dict[int, str]:
    """By the address of a 48K routine, the name of the copy that 128 BASIC runs in its place."""
    return {rom48()[row[4]].address: row[3] for row in rows("rom128-editor.tsv") if row[4:]}
