"""The symbols that the 128K and its successors add: variables and routines in RAM, and the editor ROM's."""

import functools
from typing import cast

from zxplug_routines._rom48 import rom48, rows
from zxplug_routines._roms import EDITOR_IMAGES
from zxplug_routines._symbols import Kind, Symbol, SymbolTable

# Where each editor ROM restarts the machine: its RAM test, and NEW.
EDITOR_RESTARTS = {"zx128-0": (0x00C7, 0x019D), "plus2-0": (0x00C7, 0x019D), "plus3-0": (0x010F, 0x01B0)}


@functools.cache
def rom128(image: str, bank: str) -> SymbolTable:
    """The names that apply when `bank` has the editor ROM `image`."""
    if image.startswith("plus3"):
        variables = rows("plus3-variables.tsv")
        routines = [row[1:] for row in rows("plus3-editor.tsv") if row[0] == image]
    else:
        variables = rows("rom128-variables.tsv")
        routines = [[row[EDITOR_IMAGES.index(image)], *row[2:4]] for row in rows("rom128-editor.tsv")]
    symbols = [
        Symbol(name, int(digits, 16), cast(Kind, kind), int(digits, 16) + int(length))
        for digits, length, name, kind in variables
    ]
    for digits, length, name in routines:
        symbols.append(Symbol(name, int(digits, 16), "routine", int(digits, 16) + int(length), bank=bank))
    return SymbolTable(symbols)


@functools.cache
def copied_routines() -> dict[int, str]:
    """128 BASIC runs its own copies of some 48K routines. This maps each 48K address to the copy's name."""
    return {rom48()[row[4]].address: row[3] for row in rows("rom128-editor.tsv") if row[4:]}
