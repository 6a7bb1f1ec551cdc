"""The 48K ROM's symbols."""

import functools
from importlib.resources import files
from typing import cast

from zxplug_routines._symbols import Kind, Symbol, SymbolTable
from zxplug_spectrum import BANK_SIZE

ROM_SIZE = BANK_SIZE

# The addresses that this plugin itself needs. They are repeated here to save reading the tables at start-up.
ERROR_3 = 0x0055  # L holds the code of the report
STACK_CLEARED = 0x005C  # the last instruction of ERROR-3
START_NEW = 0x11CB
MAIN_EXEC = 0x12A2
WAIT_KEY = 0x15D4
END_OF_CODE = 0x386E  # spare bytes and the font follow

_END_OF_CHANNELS = 0x5CCB  # where the last symbol, CHINFO, ends


def rows(file_name: str) -> list[list[str]]:
    lines = (files("zxplug_roms") / file_name).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def selector(symbol: Symbol) -> tuple[str, int] | None:
    """Some calculator literals share a routine. This gives the register and value that choose this one."""
    if symbol.literal is None:
        return None
    if symbol.literal & 0x80:
        return "a", symbol.literal & 0x1F
    shared = sum(each.address == symbol.address for each in rom48().literals.values()) > 1
    return ("b", symbol.literal) if shared else None


@functools.cache
def rom48() -> SymbolTable:
    """Every routine, label, table, system variable and calculator literal of the 48K ROM."""
    symbols = []
    following = _END_OF_CHANNELS
    end_of_labels = 0
    for digits, name, kind, *aliases in reversed(rows("rom48-symbols.tsv")):
        address = int(digits, 16)
        in_rom = address < ROM_SIZE
        end = min(following, ROM_SIZE) if in_rom else following
        if kind == "label":
            end_of_labels = end_of_labels or end
        elif kind == "routine":
            end, end_of_labels = end_of_labels or end, 0
        symbols.append(Symbol(name, address, cast(Kind, kind), end, in_rom, None, tuple(aliases)))
        following = address
    symbols.reverse()

    ends = {symbol.address: symbol.end for symbol in symbols}
    for byte, name, digits in rows("rom48-literals.tsv"):
        address = int(digits, 16)
        symbols.append(Symbol(name, address, "literal", ends[address], True, int(byte, 16)))
    return SymbolTable(symbols)
